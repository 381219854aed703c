import pytest

import myoshift


@pytest.fixture(scope="session")
def session(tmp_path_factory):
    """A fatiguing hold, recorded from the virtual board."""
    path = tmp_path_factory.mktemp("report") / "hold.myo"
    return myoshift.record(
        path, port="virtual", seconds=30, speed="max", name="biceps", note="<script>n</script>"
    )


@pytest.fixture
def show(page, tmp_path):
    """Open a report, or write one and open it. It must load whole, quietly and offline."""

    def open_report(result=None, path=tmp_path / "report.html"):
        if result is not None:
            myoshift.report(result, path, force=True)
        page.goto(path.as_uri())
        page.evaluate("Promise.all([...document.images].map(image => image.decode()))")
        assert page.errors == []
        assert {url for url in page.requests if not url.startswith("data:")} == {path.as_uri()}
        assert page.locator("script").count() == 0
        return page

    return open_report
