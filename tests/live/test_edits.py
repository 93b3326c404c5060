"""A store whose closes were published under another version of the rule file."""

import pytest

from support.desk import Desk
from support.live import feed, live

DAY = "2021-03-22"
"""The day after a chaining."""


@pytest.fixture(params=["2021-03-17", "2021-03-19", "2021-03-24"])
def desk(request, tmp_path):
    """The store is behind, at the last close, or ahead as in a replay."""
    desk = Desk(tmp_path)
    desk.publish(request.param)
    return desk


def opened(desk):
    ticks = feed(DAY, "17:40:00,A,70")
    return live(desk.rules / "six.yaml", desk.data, DAY, ticks, "--store", desk.store)


def test_an_edit_that_moves_a_published_figure_stops_the_series(desk):
    desk.edit_rule("six", "20%", "18%")
    result = opened(desk)
    assert (result.code, result.rows) == (1, [])
    assert "`parameters.cap.value` was `20%` and is now `18%`" in result.stderr
    assert "indexsmith restate" in result.stderr
    assert desk.restate("2021-03-01").exit_code == 0
    assert opened(desk).code == 0


def test_an_edit_that_moves_nothing_changes_no_level(desk):
    before = opened(desk)
    desk.edit_rule("six", "20%", "0.2")
    after = opened(desk)
    assert (after.code, after.stdout) == (0, before.stdout)
    assert before.rows
