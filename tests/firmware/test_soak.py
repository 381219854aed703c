import numpy as np

from tests.support.soak import RESTARTS, soak


def test_through_faults_and_wraps_each_window_is_delivered_or_counted(tmp_path):
    result = soak(900, tmp_path, fault_every_s=20)
    assert result.restarts == len(RESTARTS)
    assert result.windows_delivered + result.windows_counted_lost == result.windows_due
    assert 0 < result.windows_counted_lost < 0.1 * result.windows_due
    assert result.validation.passed
    assert result.validation.windows_missing == result.windows_counted_lost
    # The log knows nothing of the link. A restart, or the end, costs it 10 s at most.
    assert 0 < result.unlogged_s < (len(RESTARTS) + 1) * 10
    assert np.ptp(result.heap_bytes) < 0.02 * result.heap_bytes[0]
    assert 0 <= min(result.cpu_pct) <= max(result.cpu_pct) <= 100  # from the ticks, which wrap
