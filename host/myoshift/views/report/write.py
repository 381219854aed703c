"""From any result to its report."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from myoshift.analysis.fatigue.result import Analysis
from myoshift.analysis.force.result import ForceResult
from myoshift.benchtop.result import BenchResult
from myoshift.core.errors import MyoshiftError
from myoshift.core.files import PathLike, atomic_output, check_output
from myoshift.validation.session import Validation
from myoshift.views.figures.catalogue import as_analyses
from myoshift.views.report.analysis import analysis_page
from myoshift.views.report.bench import bench_page
from myoshift.views.report.comparison import comparison_page
from myoshift.views.report.force import force_page
from myoshift.views.report.page import load_templates
from myoshift.views.report.validation import validation_page


def report(result: Any, path: PathLike, *, force: bool = False) -> None:
    """Write one HTML file that opens offline and prints well.

    Args:
        result: What `analyze`, `validate`, `force` or `bench` returned. A list of analyses is
            compared.
        path: Ends in .html. For a PDF, print that from a browser.
        force: Replace the file if it exists.
    """
    check_report(path, force=force)
    _write(_page(result), path, force)


def report_files(
    analyses: Sequence[Analysis],
    failures: Sequence[tuple[str, str]],
    path: PathLike,
    *,
    force: bool,
) -> None:
    """`report`, which also names each path that could not be analysed, with the cause."""
    check_report(path, force=force)
    _write(comparison_page(analyses, failures) if failures else _page(analyses), path, force)


def check_report(path: PathLike, *, force: bool) -> None:
    """Refuse a report that could not be written, before any work is spent on it."""
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise MyoshiftError(
            f"cannot write a report to {path}: end the name in .html, "
            "and for a PDF print that from a browser"
        )
    check_output(path, force=force)
    load_templates()


def _write(page: str, path: PathLike, force: bool) -> None:
    with atomic_output(path, force=force) as scratch:
        # A file's name may hold bytes that are no text.
        scratch.write_text(page, encoding="utf-8", errors="replace")


def _page(result: Any) -> str:
    if isinstance(result, Validation):
        return validation_page(result)
    if isinstance(result, ForceResult):
        return force_page(result)
    if isinstance(result, BenchResult):
        return bench_page(result)
    analyses = as_analyses(result)
    return analysis_page(analyses[0]) if len(analyses) == 1 else comparison_page(analyses)
