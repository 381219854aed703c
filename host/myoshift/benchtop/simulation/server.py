"""Serves a simulated instrument on loopback, as a real one serves its raw SCPI socket."""

import re
import socket
import socketserver
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from myoshift.benchtop.simulation.instruments import Instrument

_LONGEST_LINE_BYTES = 1 << 20
_BLOCK = re.compile(rb"[ -~]*?,#([1-9])(\d+)")
_POLL_S = 0.05


@contextmanager
def serve(instrument: Instrument) -> Iterator[str]:
    """Yield the VISA resource at which ``instrument`` listens."""

    class Connection(socketserver.StreamRequestHandler):
        def handle(self) -> None:
            with suppress(ConnectionError):
                while (line := self._read_command()).endswith(b"\n"):
                    answer = instrument.execute(line[:-1])
                    if answer is not None:
                        self.wfile.write(answer.encode() + b"\n")

        def _read_command(self) -> bytes:
            # A delayed acknowledgement would hold each of the client's commands up by 40 ms.
            if hasattr(socket, "TCP_QUICKACK"):
                self.connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_QUICKACK, 1)
            line = self.rfile.readline(_LONGEST_LINE_BYTES)
            if block := _BLOCK.match(line):
                # A binary block states its length, and may hold newlines.
                digits = int(block[1])
                end = min(block.start(2) + digits + int(block[2][:digits]), _LONGEST_LINE_BYTES)
                line += self.rfile.read(max(end + 1 - len(line), 0))
            return line

    class Server(socketserver.ThreadingTCPServer):
        daemon_threads = True

    with Server(("127.0.0.1", 0), Connection) as server:
        thread = threading.Thread(target=server.serve_forever, args=(_POLL_S,), daemon=True)
        thread.start()
        try:
            yield f"TCPIP::127.0.0.1::{server.server_address[1]}::SOCKET"
        finally:
            server.shutdown()
            thread.join()
