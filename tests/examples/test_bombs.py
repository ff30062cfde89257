"""The scout and the carrier clear the grid."""

import pytest

from tests.support import EXAMPLES, behaviour, report_of

BOMBS = EXAMPLES / "bombs"


def assert_cleared(report, count):
    grid = report["environments"]["grid"]
    assert report["stopped"] == "idle"
    assert (grid["bombs"], grid["destroyed"]) == (0, count)
    assert len(set(report["agents"]["carrier"]["prints"])) == count
    assert all(agent["goals"] == [] and agent["error"] is None for agent in report["agents"].values())


@pytest.mark.parametrize(("bombs", "seed"), [(0, 0), (10, 0), (10, 1), (10, 2), (50, 3), (100, 4)])
def test_every_bomb_is_destroyed(bombs, seed):
    assert_cleared(report_of(BOMBS, seed=seed, parameters={"bombs": bombs}), bombs)


@pytest.mark.parametrize("seed", range(5))
def test_the_agents_make_way_on_a_grid_full_of_bombs(seed):
    parameters = {"gridWidth": 3, "gridHeight": 3, "bombs": 8, "traps": 1}
    assert_cleared(report_of(BOMBS, seed=seed, parameters=parameters), 8)


def test_the_scout_covers_a_grid_of_another_size():
    corners = [[22, 0], [0, 7], [22, 7]]
    assert_cleared(report_of(BOMBS, parameters={"gridWidth": 23, "gridHeight": 8, "bombs": corners}), 3)


@pytest.mark.parametrize("cache", ["flags", "facts"])
def test_a_cache_changes_nothing(cache):
    assert behaviour(report_of(BOMBS, cache=cache, verify_cache=True)) == behaviour(report_of(BOMBS, cache="off"))
