"""What the application needs from a board."""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from myoshift_fw.boards.parts import Link, Sampler


class Board:
    """``adc_volts`` is the voltage at 4096 counts."""

    def __init__(self, sampler: "Sampler", link: "Link", adc_volts: float, name: str = "") -> None:
        self.name: str = name or getattr(sys.implementation, "_machine", sys.platform)
        self.sampler = sampler
        self.link = link
        self.adc_volts = adc_volts
        self.max_channels = sampler.max_channels
        self.sleep = link.wait
