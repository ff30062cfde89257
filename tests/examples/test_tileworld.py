"""The workers fill the holes that they can reach in time."""

from itertools import product

import pytest

import agentlang
from tests.examples.clean_run import assert_runs_cleanly
from tests.support import EXAMPLES, behaviour, command, report_of

TILEWORLD = EXAMPLES / "tileworld"


@pytest.mark.parametrize(("lifetime", "fewest", "most"), [(1, 0, 0), (40, 1, 29), (1000, 30, 30)])
@pytest.mark.parametrize("seed", range(3))
def test_each_hole_is_filled_or_missed_and_the_workers_end_free(seed, lifetime, fewest, most):
    with agentlang.load(TILEWORLD, seed=seed, parameters={"lifetime": lifetime}) as system:
        assert (system.run(10_000), system.errors) == ("idle", [])
        yard = system.environments["yard"]
        assert yard.filled + yard.missed == 30
        assert fewest <= yard.filled <= most
        assert sum(len(worker.prints) for worker in system.agents.values()) == yard.filled
        for name, worker in system.agents.items():
            assert set(worker.beliefs) == ({"free", "carrying"} if name in yard.carrying else {"free"})


def test_routes_are_shortest_and_follow_the_walls():
    with agentlang.load(TILEWORLD) as system:
        yard = system.environments["yard"]
        reached, steps = [yard.tiles], {yard.tiles: 0}
        for x, y in reached:
            for near in {(x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)} - yard.walls - steps.keys():
                steps[near] = steps[x, y] + 1
                reached.append(near)
        assert set(yard.spots) <= set(steps)
        assert {place: len(yard.shortest_path(yard.tiles, place)) for place in steps} == steps
        yard.walls.add(yard.spots[0])
        assert yard.shortest_path(yard.tiles, yard.spots[0]) is None
        assert len(yard.picture().splitlines()) == 10


def test_routes_come_from_the_cache():
    row = command("run", TILEWORLD, "--stats").stdout.split("block Yard.shortest_path")[1].split()
    assert int(row[2]) > 0


def test_it_runs_cleanly():
    assert assert_runs_cleanly("tileworld")["environments"]["yard"]["filled"] > 20


@pytest.mark.parametrize(("cache", "verify"), list(product(("flags", "facts", "auto"), (False, True))))
def test_a_cache_changes_nothing(cache, verify):
    plain = report_of(TILEWORLD, seed=1, cache="off")
    assert behaviour(report_of(TILEWORLD, seed=1, cache=cache, verify_cache=verify)) == behaviour(plain)
