from tests.support.surface import pinned, present


def test_what_was_released_is_still_there_and_nothing_joins_it_by_accident():
    released, offered = pinned(), present()
    assert not released - offered, "programs written against these would break"
    assert not offered - released, "to release these for good: python -m tests.support.surface"
