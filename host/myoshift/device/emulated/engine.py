"""The emulated Pico with the firmware on it."""

from collections.abc import Mapping

from myoshift.core.files import PathLike
from myoshift.device.compiler import TARGET_QUERY, compile_firmware, parse_target
from myoshift.device.emulated.image import read_image
from myoshift.device.emulated.pico import TYPICAL_ERASE_MS, Pico


class EmulatedEngine(Pico):
    """A Pico that boots ``image``, just powered up, with the firmware as `install` leaves it.

    Args:
        image: A MicroPython UF2 file for the Raspberry Pi Pico.
        firmware: A modified copy of the firmware folder.
        files: More files for the board by path, which replace the firmware's own.
        erase_ms: How long the flash takes to erase a sector.
    """

    def __init__(
        self,
        image: PathLike,
        firmware: PathLike | None = None,
        *,
        files: Mapping[str, bytes] | None = None,
        erase_ms: float = TYPICAL_ERASE_MS,
    ) -> None:
        flash = read_image(image)
        super().__init__(erase_ms=erase_ms)
        try:
            self.load(flash.with_files({}))
            target = parse_target(self.execute(TARGET_QUERY))
            self.load(flash.with_files({**compile_firmware(target, firmware), **(files or {})}))
        except BaseException:
            self.close()
            raise
