"""A paper's figures beside ours."""

from dataclasses import dataclass, field
from typing import Any

from myoshift.core.arrays import Floats
from myoshift.core.jsonable import jsonable


@dataclass(frozen=True)
class Figure:
    """One number. ``paper`` is None where none is printed, ``ours`` where it cannot be remade.

    Attributes:
        ours_range: The 5th and 95th percentile over the seeds, where one run is compared.
    """

    name: str
    paper: float | None
    ours: float | None
    agrees: bool | None = None
    ours_range: tuple[float, float] | None = None


@dataclass(frozen=True, eq=False)
class PaperResult:
    """What came out for one paper.

    Attributes:
        findings: Where we agree and where we do not, worded from the figures.
        data: What the figures were made from, and whether the paper's data are public.
        series: The arrays behind the plots.
    """

    name: str
    title: str
    figures: tuple[Figure, ...]
    findings: tuple[str, ...]
    data: str
    series: dict[str, Floats] = field(default_factory=dict, repr=False)


@dataclass(frozen=True, eq=False)
class Reproduction:
    """The result for each paper, with the number of synthetic signals behind each figure."""

    seeds: int
    papers: tuple[PaperResult, ...]

    def to_json(self) -> dict[str, Any]:
        """What ``myoshift reproduce --json`` prints."""
        document: dict[str, Any] = jsonable(self)
        for paper in document["papers"]:
            del paper["series"]
        return document
