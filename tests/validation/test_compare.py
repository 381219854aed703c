import numpy as np
import pytest

from myoshift.core.errors import MyoshiftError
from myoshift.spectra.synthetic import synthetic_emg
from myoshift.validation.compare import compare_windows
from myoshift.validation.reference import reference_windows
from myoshift_shared import flags
from tests.support.kernels import frames, tone

NAMES = ("mnf_hz", "mdf_hz", "rms", "flags", "pkf_hz", "ttp", "sm1", "sm2", "sm3")


def measure(wave):
    return reference_windows(2048 + wave, fs=1024, taper="hann", band_hz=(20, 500))


def compare(reference, kernel="ulab", **changed):
    board = {name: getattr(reference, name).astype(np.float32) for name in NAMES}
    return compare_windows(board | changed, reference, kernel)


@pytest.fixture(scope="module")
def emg():
    return measure(frames(200 * synthetic_emg(60).samples))


@pytest.fixture(scope="module")
def two_tones():
    return measure(tone(64, 900, 512) + tone(320, 900, 512))


@pytest.mark.parametrize(("kernel", "tolerance_hz"), [("ulab", 0.01), ("integer", 0.1)])
@pytest.mark.parametrize("name", ["mnf_hz", "mdf_hz"])
def test_each_kernel_has_its_tolerance(emg, kernel, tolerance_hz, name):
    truth = getattr(emg, name)
    assert compare(emg, kernel, **{name: truth + 0.9 * tolerance_hz}).passed.all()
    beyond = compare(emg, kernel, **{name: truth - 1.2 * tolerance_hz})
    assert (beyond.passed == beyond.in_valley).all()
    assert beyond.in_valley.mean() < 0.05


@pytest.mark.parametrize("kernel", ["ulab", "integer"])
@pytest.mark.parametrize("name", ["mdf_hz", "pkf_hz"])
def test_a_bin_off_by_one_fails(emg, kernel, name):
    comparison = compare(emg, kernel, **{name: getattr(emg, name) + 2})
    assert comparison.passed.mean() < (0.01 if name == "pkf_hz" else 1e-9)  # two bins can tie
    assert comparison.reasons[0].startswith(name)


@pytest.mark.parametrize("name", ["rms", "ttp", "sm1", "sm2", "sm3"])
@pytest.mark.parametrize("factor", [1.005, np.nan])
def test_a_wrong_level_fails(emg, name, factor):
    assert not compare(emg, "integer", **{name: getattr(emg, name) * factor}).passed.any()


@pytest.mark.parametrize(
    ("mdf_hz", "passes"), [(67, True), (200, True), (317, True), (66, False), (319, False)]
)
def test_a_median_may_lie_anywhere_in_an_empty_valley(two_tones, mdf_hz, passes):
    comparison = compare(two_tones, mdf_hz=[mdf_hz])
    assert comparison.passed[0] == passes
    assert (comparison.mdf_error_hz[0] <= 0.01) == passes


def test_a_valley_is_no_excuse_when_the_tones_differ():
    assert not compare(measure(tone(64, 900, 512) + tone(320, 899, 512)), mdf_hz=[200]).passed[0]


def test_either_of_two_equal_peaks_will_do(two_tones):
    passed = [compare(two_tones, pkf_hz=[hz]).passed[0] for hz in (64, 320, 66, 65)]
    assert passed == [True, True, False, False]


def test_the_tolerance_widens_only_where_drift_dwarfs_the_band():
    references = [measure(tone(4, drift, 512) + tone(200, 10, 512)) for drift in (150, 2000)]
    assert [compare(r, mnf_hz=r.mnf_hz + 0.05).passed[0] for r in references] == [False, True]
    assert not compare(references[1], mnf_hz=references[1].mnf_hz + 0.2).passed[0]


def test_computed_flags_must_match_and_lateness_is_the_boards_own(emg):
    assert compare(emg, flags=emg.flags | flags.LATE).passed.all()
    assert compare(emg, flags=emg.flags | flags.CLIPPED).reasons[0] == "flags are clipped, not none"
    nothing = np.full(len(emg.rms), np.nan)
    assert not compare(emg, flags=emg.flags | flags.FLAT, mnf_hz=nothing).passed.any()


def test_a_flat_window_must_have_no_value():
    flat = measure(np.zeros(384))
    assert compare(flat).passed[0]
    assert not compare(flat, mnf_hz=[14]).passed[0]
    assert not compare(flat, mnf_hz=[14], flags=[0]).passed[0]


def test_an_unknown_kernel_is_refused(emg):
    with pytest.raises(MyoshiftError, match="no tolerance"):
        compare(emg, "other")
