"""Runs at power-up. Ctrl-C stops the sampling and leaves the REPL."""

from myoshift_fw import boards
from myoshift_fw.app import App

board = boards.detect()
app = None
try:
    app = App(board)
    while True:
        idle_ms = app.step()
        if idle_ms:
            board.sleep(idle_ms)
finally:
    board.sampler.stop()
    if app:
        app.close()
