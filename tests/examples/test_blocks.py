"""Both Blocks World examples build the same towers from any start."""

import math

import pytest

from tests.examples.clean_run import assert_runs_cleanly
from tests.support import EXAMPLES, report_of

both = pytest.mark.parametrize("example", ["blocks", "blocks-goal"])


def assert_sorted(report, count):
    height = math.ceil(math.sqrt(count))
    world, builder = report["environments"]["world"], report["agents"]["builder"]
    assert world["on"] == {f"b{n + 1}": f"b{n}" if n % height else "table" for n in range(count)}
    assert len(builder["prints"]) == world["moves"] <= 2 * count
    assert (report["stopped"], builder["error"], builder["goals"]) == ("idle", None, [])


@both
def test_runs_cleanly(example):
    assert_sorted(assert_runs_cleanly(example), 12)


@both
@pytest.mark.parametrize(("count", "seeds"), [(1, 1), (2, 6), (3, 15), (5, 15), (12, 10), (100, 1)])
def test_sorts_any_start(example, count, seeds):
    for seed in range(seeds):
        assert_sorted(report_of(EXAMPLES / example, seed=seed, parameters={"blocks": count}), count)


def test_sorts_500_blocks():
    assert_sorted(report_of(EXAMPLES / "blocks", parameters={"blocks": 500}), 500)


@both
def test_the_cache_saves_work(example):
    off, flags = (report_of(EXAMPLES / example, cache=cache)["queries"] for cache in ("off", "flags"))
    assert flags["hits"] > 0
    assert flags["evaluated"] < off["evaluated"]
