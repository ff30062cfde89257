"""The planner builds its tower in the fewest moves."""

from itertools import product

import pytest

import agentlang
from agentlang.environments.blocks import BlocksWorld
from tests.examples.clean_run import assert_runs_cleanly
from tests.support import EXAMPLES, behaviour, report_of

PLANNER = EXAMPLES / "planner"
TOWER = {"b1": "table", "b2": "b1", "b3": "b2", "b4": "b3"}


def moves_from_the_tower():
    """For every start, by breadth-first search. A move can be undone, so this is also the way back."""
    starts = [(0, 1, 2, 3)]
    moves = {starts[0]: 0}
    for on in starts:
        clear = [block for block in range(1, 5) if block not in on]
        for block, target in product(clear, [0, *clear]):
            after = (*on[: block - 1], target, *on[block:])
            if block != target and after not in moves:
                moves[after] = moves[on] + 1
                starts.append(after)
    return moves


def test_every_start_gets_a_shortest_plan_that_works():
    starts = moves_from_the_tower()
    assert len(starts) == 73
    for start, moves in starts.items():
        world = BlocksWorld(start=list(start))
        with agentlang.load(PLANNER, environments={"world": world}, cache="off") as system:
            assert (system.run(1000), system.errors) == ("idle", [])
            assert world.state() == {"on": TOWER, "moves": moves}
            assert {each["X"]: each["Y"] for each in system.agents["planner"].query("on(X, Y)")} == TOWER


def test_plain_prolog_loops_on_the_theory():
    with (
        agentlang.load(PLANNER, max_inferences=20_000) as system,
        pytest.raises(agentlang.RunError, match="inferences"),
    ):
        system.agents["planner"].query("solution(S)", limit=1)


def test_it_runs_cleanly():
    assert assert_runs_cleanly("planner")["environments"]["world"]["on"] == TOWER


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_cache_changes_nothing(seed):
    plain = behaviour(report_of(PLANNER, seed=seed, cache="off"))
    for cache, verify in product(("flags", "facts", "auto"), (False, True)):
        assert behaviour(report_of(PLANNER, seed=seed, cache=cache, verify_cache=verify)) == plain
