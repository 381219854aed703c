"""The live page in Chromium, against the virtual board."""

import numpy as np
import pytest

import myoshift
from tests.support.live import FS, hold, hum, live_rig, printed_url, rest, running

expect = pytest.importorskip("playwright.sync_api").expect

PATIENCE_MS = 120_000
MARKUP = "<script>window.ran=1</script><img src=x onerror='window.ran=1'>"
ONE_FRAME = """selectors => [
  document.querySelector("#clock").dataset.windowS,
  ...selectors.map((selector) => document.querySelector(selector).textContent),
]"""
INKED_PIXELS = """canvas => {
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  return data.filter((value, at) => at % 4 === 3 && value > 200 && data[at - 3] < 60).length;
}"""

RECORD_LABELS = """{
  const context = CanvasRenderingContext2D.prototype, { fillText, clearRect } = context;
  context.clearRect = function (...box) {
    this.canvas.labels = [];
    clearRect.apply(this, box);
  };
  context.fillText = function (text, x, y) {
    const half = this.measureText(text).width / 2;
    if (text.includes(":")) this.canvas.labels.push([x - half, x + half]);
    fillText.call(this, text, x, y);
  };
}"""
LABEL_MARGINS = """async canvas => {
  await new Promise(requestAnimationFrame);
  await Promise.allSettled(canvas.closest(".plot").getAnimations().map((each) => each.finished));
  const { left } = canvas.getBoundingClientRect();
  const seen = canvas.closest("figure").getBoundingClientRect();
  return canvas.labels.map(([from, to]) => [left + from - seen.left, seen.right - left - to]);
}"""


@pytest.fixture
def tab(page):
    expect.set_options(timeout=PATIENCE_MS)
    yield page
    assert all(url.startswith(("http://127.0.0.1:", "data:")) for url in page.requests)


def wait_for_window(tab, time_s):
    tab.wait_for_selector(f'#clock[data-window-s="{time_s:.12g}"]')


def texts(tab, selector):
    return tab.locator(selector).all_text_contents()


def test_a_recording_from_its_first_window_to_its_report(tab, tmp_path):
    path = tmp_path / "a.myo"
    words = ("--port", "virtual", "--speed", 3, "--name", MARKUP, "--live", "-o", path)
    with running("record", *words) as process:
        tab.goto(printed_url(process))
        expect(tab.locator(".percent")).to_have_text("%")
        before_s = float(tab.get_attribute("#clock", "data-window-s"))
        tab.fill("#note", MARKUP)
        tab.press("#note", "Enter")
        expect(tab.locator("#marker-list span")).to_have_text([MARKUP])
        listed = tab.inner_text("#marker-list time")
        time_s, *shown = tab.evaluate(ONE_FRAME, [".mnf", ".mdf", ".rms", ".fall"])
        assert texts(tab, ".name") == [MARKUP]
        assert tab.evaluate("window.ran") is None
        tab.reload()
        expect(tab.locator("#marker-list span")).to_have_text([MARKUP])
        tab.get_by_role("button", name="Stop").click()
        tab.wait_for_url("**/report")
        assert MARKUP in tab.inner_text("body")
        assert tab.evaluate("window.ran") is None
        assert process.wait(timeout=60) == 0
    assert tab.errors == []
    assert (tmp_path / "a.html").exists()
    session = myoshift.read(path)
    table = session.channels[0].board_windows
    (row,) = np.flatnonzero(table["time_s"] == float(time_s))
    stored = [table[key][row] for key in ("mnf_hz", "mdf_hz", "rms", "fall_pct")]
    assert [float(text.replace("−", "-")) for text in shown] == pytest.approx(stored, abs=0.0501)
    (marker,) = session.markers
    assert marker.text == MARKUP
    assert marker.time_s > before_s
    assert listed == "{}:{:02}".format(*divmod(int(marker.time_s), 60))
    assert session.details["link"]["missing_samples"] == 0


def test_each_channel_tells_its_own_story(tab, tmp_path):
    repetitions = np.concatenate([part for n in range(10) for part in (hold(2, seed=n), rest(2))])
    with live_rig(tmp_path, ("tiring", "repeating", "humming")) as rig:
        tab.goto(rig.url)
        wait_for_window(tab, rig.play(hold(40, fall_pct=30), repetitions, hum(40)))
        assert texts(tab, ".state") == ["▲ Fatigue", "Resting", "Check electrodes"]
        assert texts(tab, ".contractions")[:2] == ["1", "10"]
        assert texts(tab, ".quality") == [
            "Good signal",
            "Good signal",
            "Mostly mains hum: check the reference electrode",
        ]
        for canvas in tab.locator(".channel").first.locator("canvas").all():
            assert canvas.evaluate(INKED_PIXELS) > 100
        tab.set_viewport_size({"width": 320, "height": 640})
        assert tab.evaluate("document.documentElement.scrollWidth") == 320
        expect(tab.locator("#stop")).to_be_in_viewport(ratio=1)
        assert tab.errors == []


def test_keys_and_buttons_mark_the_sample_being_taken(tab, tmp_path):
    events = []
    with live_rig(tmp_path, watchers=[events.append]) as rig:
        tab.goto(rig.url)
        wait_for_window(tab, rig.play(hold(9)))
        assert texts(tab, ".state") == ["Working"]
        tab.keyboard.type("rr7xmn4 kg, brr\ns")
        tab.select_option("#borg", "Borg 3")
        tab.keyboard.press("b")
        notes = ["rep 1", "rep 2", "Borg 7", "Borg 10", "marker", "4 kg, brr", "Borg 3"]
        expect(tab.locator("#marker-list span")).to_have_text([*notes, "baseline reset"][::-1])
        assert {event.sample for event in events if hasattr(event, "text")} == {9 * FS}
        wait_for_window(tab, rig.play(hold(3)))
        assert texts(tab, ".state") + texts(tab, ".fall") == ["Learning baseline", "–"]
        tab.reload()
        tab.get_by_role("button", name="Rep").click()
        expect(tab.locator("#marker-list span").first).to_have_text("rep 3")
        tab.keyboard.press("Shift+S")
        expect(tab.locator("#banner")).to_contain_text("has stopped")


def test_a_lost_board_and_its_gap_are_shown(tab, tmp_path):
    with live_rig(tmp_path) as rig:
        tab.goto(rig.url)
        wait_for_window(tab, rig.play(hold(3)))
        rig.board.unplug(2, at_s=3)
        rig.play(hold(1))
        expect(tab.locator("#link")).to_have_text("Board lost")
        expect(tab.locator("body")).to_have_class("stale")
        rig.board.speed = 4
        rig.play(hold(600))
        expect(tab.locator("#link")).to_contain_text("samples")
        lost = rig.acquisition.timeline.missing_samples
        assert lost >= 2 * FS
        expect(tab.locator("#link")).to_contain_text(f"Lost {lost:,} samples")
        expect(tab.locator("#banner")).to_be_hidden()
    expect(tab.locator("#link")).to_have_text("Disconnected")


def test_no_time_label_is_cut_on_a_phone(tab, tmp_path):
    tab.set_viewport_size({"width": 360, "height": 700})
    tab.add_init_script(RECORD_LABELS)
    with live_rig(tmp_path) as rig:
        tab.goto(rig.url)
        for seconds in (6, *[0.375] * 7):  # through every phase of the ticks
            wait_for_window(tab, rig.play(hold(seconds)))
            margins_px = tab.locator(".raw canvas").evaluate(LABEL_MARGINS)
            assert len(margins_px) >= 2
            assert np.min(margins_px) >= 0


def test_without_raw_samples_the_page_says_so(tab, tmp_path):
    with live_rig(tmp_path, raw=False) as rig:
        tab.goto(rig.url)
        wait_for_window(tab, rig.play(hold(5)))
        expect(tab.get_by_text("No raw signal or spectrum")).to_be_visible()
        assert tab.locator("canvas").evaluate(INKED_PIXELS) > 100
        assert tab.errors == []
