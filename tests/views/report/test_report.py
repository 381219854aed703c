import base64
import io
import json
import re
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

import myoshift
from myoshift import Marker, MyoshiftError, Recording, analyze, synthetic_emg
from tests.support.long_session import long_session

HOSTILE = "<script>document.title='x'</script><img src=x onerror=\"1\">{{ 7*7 }}"


def rows(page, selector):
    cells = "rows => rows.map(row => [...row.cells].map(cell => cell.innerText.trim()))"
    return page.locator(f"{selector} tbody tr").evaluate_all(cells)


def numbers(*texts):
    found = re.findall(r"[-+]?\d+\.?\d*(?:e[-+]\d+)?", " ".join(texts).replace("−", "-"))
    return [float(each) for each in found]


def titles(page):
    return page.locator("figure h3").all_inner_texts()


def overflows(page):
    return page.evaluate("document.documentElement.scrollWidth > innerWidth")


def hold(fall_pct, source, seconds=40):
    samples = synthetic_emg(seconds, fall_pct=fall_pct, seed=2).samples
    return replace(Recording.from_samples(samples, 1024), source=source)


@pytest.fixture(scope="module")
def session_report(session, tmp_path_factory):
    path = tmp_path_factory.mktemp("session") / "report.html"
    myoshift.report(analyze(session), path)
    return path


def test_the_page_of_a_session_matches_the_json(session, show, cli, tmp_path):
    outcome = cli(
        "analyze", session.source, "--json", "--epoch", 5, "--report", tmp_path / "r.html"
    )
    (channel,) = json.loads(outcome.out)["channels"]
    page = show(path=tmp_path / "r.html")

    assert page.inner_text("h1") == f"biceps: {channel['verdict'].replace('-', ' ')}"
    assert page.inner_text(".outcome p").replace("−", "-") == channel["reason"]
    tiles = page.locator(".channel .tiles b").all_inner_texts()
    changes = [channel[name]["change_pct"] for name in ("mnf", "mdf", "rms")]
    assert numbers(*tiles) == pytest.approx([*changes, 6], abs=0.051)
    for row, trend in zip(rows(page, ".trends"), (channel["mnf"], channel["mdf"]), strict=False):
        expected = [trend["change_pct"], *trend["change_ci95_pct"], trend["initial_hz"]]
        assert numbers(*row[1:4]) == pytest.approx(expected, abs=0.051)
        slopes = [trend["slope_hz_per_s"], trend["slope_pct_per_s"]]
        assert numbers(*row[4:]) == pytest.approx(slopes, abs=0.00051)
    keys = ("start_s", "end_s", "mnf_hz", "mdf_hz", "max_mnf_hz", "max_mdf_hz")
    for row, epoch in zip(rows(page, ".contractions"), channel["contractions"], strict=True):
        assert numbers(*row[1:7]) == pytest.approx([epoch[key] for key in keys], abs=0.051)
        assert numbers(*row[7:]) == pytest.approx([epoch["rms"], epoch["windows"]], rel=0.005)

    validation = json.loads(cli("validate", session.source, "--json").out)
    expected = [*validation["max_error_hz"].values(), validation["windows"], 0]
    tiles = page.locator(".agreement .tiles b").all_inner_texts()
    assert numbers(*tiles) == pytest.approx(expected, abs=1e-6)
    assert page.inner_text(".agreement .outcome h3").startswith("Pass")


def test_a_session_shows_every_figure_and_says_that_it_is_synthetic(session_report, show):
    page = show(path=session_report)
    assert titles(page) == [
        "Signal",
        "Frequency and amplitude over time",
        "The board’s monitor",
        "Spectrogram",
        "Early and late spectra",
        "Amplitude against frequency",
        "Error of each window",
    ]
    assert page.inner_text(".methods p").startswith("Synthetic EMG was sampled at 1024 Hz")
    assert page.inner_text(".session-note") == "<script>n</script>"
    assert str(session_report.parents[1]) not in page.content()


def test_a_phone_gets_figures_drawn_for_its_width(session_report, show, page):
    page.set_viewport_size({"width": 360, "height": 700})
    show(path=session_report)
    assert not overflows(page)
    shrinking = "[...document.images].map(image => image.naturalWidth / image.clientWidth)"
    assert max(page.evaluate(shrinking)) < 1.25


def test_it_prints_on_a_few_pages(session_report, show):
    pages = re.findall(rb"/Type\s*/Page\b", show(path=session_report).pdf(format="A4"))
    assert 2 <= len(pages) <= 3


def test_users_text_stays_text(show, page):
    recording = hold(25, "<b>bold.csv", seconds=12)
    channel = replace(recording.channels[0], name=HOSTILE, unit=HOSTILE)
    markers = (Marker(1, HOSTILE, 10), Marker(11, "w" * 300))
    notices = (HOSTILE, f"warning: {HOSTILE}")
    recording = replace(recording, channels=(channel,), markers=markers, notices=notices)
    page.set_viewport_size({"width": 360, "height": 700})
    show(analyze(recording, markers=True))
    assert page.title() == "<b>bold.csv · Fatigue report"
    assert page.inner_text("h1").startswith(HOSTILE)
    assert rows(page, ".markers")[0] == ["1", "1.00", "10.00", HOSTILE]
    assert rows(page, ".contractions")[0][-1] == HOSTILE
    assert page.inner_text(".notices") == f"{HOSTILE}."
    assert page.inner_text(".warnings").endswith(f"{HOSTILE}.")
    assert page.locator("img:not(picture img)").count() == 0
    assert not overflows(page)


def test_the_methods_hold_every_setting(show):
    recording = hold(25, "a.csv", seconds=14)
    hum = 3 * np.sin(2 * np.pi * 60 * np.arange(14 * 1024) / 1024)
    recording = Recording.from_samples(recording.channels[0].samples + hum, 1024)
    settings = {"window": 500, "hop": 128, "taper": "hamming", "band": (30, 400), "mains": 60}
    analysis = analyze(
        recording, start=1, end=13, epoch=3, estimator="welch", features="pkf", **settings
    )
    text = show(analysis).inner_text(".methods p")
    for part in (
        f"myoshift {myoshift.__version__}",
        "at 1024 Hz",
        "from 1 to 13 s",
        "other narrow lines were subtracted, and spikes of one sample were interpolated",
        "500 samples (488 ms), 128 samples (125 ms) apart",
        "Welch",
        "Hamming",
        "512 points (2 Hz apart)",
        "from 30 to 400 Hz",
        "subtracted in the time domain at 60 Hz",
        "epochs of 3 s",
        "pkf",
    ):
        assert part in text


def test_a_boards_log_has_trends_and_no_spectra(session, show):
    channels = tuple(replace(each, stored=each.stored[:0]) for each in session.channels)
    page = show(analyze(replace(session, channels=channels)))
    assert titles(page) == [
        "Amplitude",
        "Frequency and amplitude over time",
        "The board’s monitor",
        "Amplitude against frequency",
    ]
    assert "no samples" in page.inner_text(".agreement")
    assert "The board measured each window itself" in page.inner_text(".methods")
    assert "rounded" not in page.inner_text(".methods")
    assert page.locator(".notices li").count() == 0
    log = replace(session, channels=channels, details={**session.details, "log": {}})
    assert "steps of 0.25 Hz, and amplitude to steps of 4 %" in show(analyze(log)).inner_text(
        ".methods"
    )


def test_the_boards_alert_is_told_and_drawn(session, show):
    (channel,) = session.channels
    time_s, fall_pct = channel.board_windows["time_s"], channel.board_windows["fall_pct"]
    windows = channel.board_windows | {"alert": (time_s >= 20) & (time_s < 24)}
    details = {**session.details, "settings": session.details["settings"] | {"alert_pct": 13}}
    analysis = analyze(
        replace(session, channels=(replace(channel, board_windows=windows),), details=details)
    )
    sentence = "The board alerted at 0:20, for 4 s."
    assert show(analysis).inner_text(".outcome + .alerts") == sentence
    assert sentence in show([analysis, analysis]).inner_text(".summary")

    drawn = myoshift.figures(analysis)
    lanes, (monitor,) = drawn["biceps_signal"].axes[1], drawn["biceps_monitor"].axes
    assert lanes.get_yticklabels()[-1].get_text() == "alert"
    for axes in (lanes, monitor):
        (bar,) = axes.collections[-1].get_paths()
        assert bar.get_extents().intervalx == pytest.approx((20, 24), abs=0.1)
    fall, threshold = (list(line.get_ydata()) for line in monitor.lines)
    assert (fall, threshold) == (list(fall_pct[np.isfinite(fall_pct)]), [13, 13])
    assert "biceps_monitor" not in myoshift.figures(analyze(session, end=5))


def test_files_are_compared_in_the_order_given(show):
    flat = replace(Recording.from_samples(np.zeros(9000), 1000), source="x/flat.csv")
    analyses = [analyze(each) for each in (hold(25, "x/post.csv"), hold(0, "x/pre.csv"), flat)]
    page = show(analyses)
    assert page.inner_text("h1") == (
        "Fatigue in post.csv; no fatigue in pre.csv; inconclusive for flat.csv"
    )
    table = rows(page, ".summary")
    assert [row[2] for row in table] == ["fatigue", "no fatigue", "inconclusive"]
    for row, analysis in zip(table[:2], analyses, strict=False):
        mnf = analysis.to_json()["channels"][0]["mnf"]
        expected = [mnf["change_pct"], *mnf["change_ci95_pct"], mnf["initial_hz"]]
        assert numbers(*row[3:6]) == pytest.approx(expected, abs=0.051)
    assert table[2][3:8] == ["–"] * 5
    held_for = page.locator(".methods h3").all_inner_texts()
    assert held_for == ["post.csv, pre.csv", "flat.csv", "All channels"]


@pytest.mark.parametrize(
    ("samples", "fs"),
    [
        (np.zeros(8000), 1000),
        (np.full(8000, np.nan), 1000),
        (np.arange(3.0), 1000),
        (synthetic_emg(0.4).samples * 1e-9, 1024),
        (synthetic_emg(20, 40).samples, 40),
    ],
    ids=["flat", "missing", "three samples", "one window", "slow"],
)
def test_a_useless_signal_gets_a_report_without_figures_to_quote(samples, fs, show):
    page = show(analyze(Recording.from_samples(samples, fs)))
    assert page.inner_text("h1") == "ch1: inconclusive"
    assert page.locator(".tiles").count() == 0
    assert not re.search(r"\b(nan|None|inf)\b", page.inner_text("main"))


@pytest.mark.parametrize("sound", [1, 2])
def test_a_comparison_names_the_file_that_failed(session, show, cli, tmp_path, sound):
    files = [*[session.source] * sound, tmp_path / "absent.csv"]
    assert cli("analyze", *files, "--end", 2, "--report", tmp_path / "r.html").status == 2
    page = show(path=tmp_path / "r.html")
    assert page.inner_text("h1").endswith("hold.myo; 1 file could not be analysed")
    assert page.inner_text(".unread").count("absent.csv") == 2  # as the title, and in the cause
    assert str(tmp_path) not in page.content()


def test_channels_with_nothing_to_show_get_no_empty_axes(show):
    nothing = [np.full(8000, np.nan), np.zeros(8000), np.arange(3.0)]
    analyses = [analyze(Recording.from_samples(each, 1000)) for each in nothing]
    assert [titles(show(each)) for each in analyses] == [[], ["Signal"], ["Signal"]]
    page = show(analyses)
    assert titles(page) == ["Signal", "Signal"]
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="A4"))) <= 2


def test_a_failed_validation_names_its_windows(session, show):
    (channel,) = session.channels
    windows = {name: np.delete(each, range(50, 60)) for name, each in channel.board_windows.items()}
    windows["mnf_hz"][15] += 0.5
    faulty = replace(session, channels=(replace(channel, name=HOSTILE, board_windows=windows),))
    page = show(myoshift.validate(faulty))
    assert page.inner_text("h1") == "Fail: the board disagrees"
    assert numbers(page.inner_text(".tiles b")) == pytest.approx([0.5], abs=0.01)
    assert [row[:2] for row in rows(page, ".failures")] == [[HOSTILE, "3.00"]]
    assert rows(page, ".missing") == [["1", "9.56", "11.25", "10"]]


def test_a_monitor_that_disagrees_fails_the_board(session, show):
    result = myoshift.validate(session)
    page = show(replace(result, passed=False, monitor=replace(result.monitor, fault="early alert")))
    assert page.inner_text("h1") == "Fail: the board disagrees"
    assert page.locator(".monitor").count() == 0


@pytest.mark.parametrize("angle", [False, True])
def test_the_force_page_matches_the_json(show, angle):
    trials = [
        (
            Recording.from_samples(
                synthetic_emg(2, low_corner_hz=90 - 5 * kg, seed=i).samples, 1024
            ),
            kg,
        )
        for i, kg in enumerate([2, 8, 4, 6] * 2)
    ]
    result = myoshift.force(trials, angle=angle)
    document, page = result.to_json(), show(result)
    assert page.inner_text(".outcome p") == document["summary"]
    errors = numbers(*(row[1] for row in rows(page, ".errors")))
    assert errors == pytest.approx(list(document["left_out_rmse"].values()), rel=0.005)
    keys = ("label", "estimate", "rms_estimate", "index", "rms")
    for row, trial in zip(rows(page, ".trials"), document["trials"], strict=True):
        assert numbers(*row[1:]) == pytest.approx([trial[key] for key in keys], rel=0.005)
    assert len(titles(page)) == 3


def test_a_real_recording_of_two_muscles(recordings, show):
    page = show(analyze(myoshift.read(recordings / "unam-byb" / "S1_EMG_bicepTricep2.wav")))
    assert page.inner_text("h1") == "Fatigue in ch1 and ch2"
    assert len(titles(page)) == 2 + 2 * 5


def test_analyze_saves_figures(session, cli, tmp_path):
    words = ("--end", 3, "--figures", tmp_path / "plots", "--figure-format", "svg")
    assert cli("analyze", session.source, *words).status == 0
    assert "biceps: inconclusive" in (tmp_path / "plots" / "biceps_overview.svg").read_text("utf-8")


def test_an_existing_file_is_kept(session, tmp_path):
    (tmp_path / "r.html").write_text("mine")
    with pytest.raises(MyoshiftError, match="--force"):
        myoshift.report(myoshift.validate(session), tmp_path / "r.html")
    assert (tmp_path / "r.html").read_text() == "mine"


@pytest.mark.parametrize("name", ["r.pdf", "r.PDF", "r.docx", "r"])
def test_html_is_never_written_under_another_kind_of_name(session, tmp_path, name):
    with pytest.raises(MyoshiftError, match="for a PDF print that"):
        myoshift.report(myoshift.validate(session), tmp_path / name)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    "words",
    [
        "analyze absent.csv",
        "validate absent.myo",
        "force absent.csv",
        "bench --generator simulated",
    ],
)
def test_every_command_refuses_a_pdf_before_its_work(cli, tmp_path, words):
    outcome = cli(*words.split(), "--report", tmp_path / "r.pdf")
    assert (outcome.status, outcome.out) == (2, "")
    assert "end the name in .html" in outcome.err


def test_eight_hours_make_a_small_report_that_shows_a_spike_of_one_sample(show, tmp_path):
    session = long_session(480)
    session.channels[0].stored[6 * 3600 * 1024 + 3000] = 4000
    page = show(analyze(session))
    # A session has up to three channels.
    assert (tmp_path / "report.html").stat().st_size < 5e6 / 3
    assert page.inner_text(".contractions .note").startswith("The first and last 100 of 7200.")

    signal = page.locator("figure img").first
    with Image.open(io.BytesIO(signal.screenshot())) as picture:
        pixels = np.asarray(picture.convert("RGB")).astype(int)
    height, width, _ = pixels.shape
    # The rest of the signal stays under 3000 counts, so only the spike reaches these rows.
    left, right = round(width * 0.82 / 8.4) + 3, round(width * (1 - 0.26 / 8.4))
    strip = pixels[round(0.17 * height) : round(0.3 * height), left:right]
    is_ink = (strip[..., 2] < 190) & (strip[..., 1] < strip[..., 2])
    columns = np.flatnonzero(is_ink.all(axis=0))
    assert len(columns)
    assert columns / (right - left) == pytest.approx(6 / 8, abs=0.005)
    assert base64.b64decode(signal.get_attribute("src").partition(",")[2]).count(b">6:00:00<") == 1
