"""Flags, queries and modes, with a dictionary in the place of Prolog."""

import pytest

from agentlang import native
from agentlang.cache.answers import Answer
from agentlang.cache.fact_cache import FactReaders
from agentlang.cache.flags import ChangedFlags, DueRules
from agentlang.cache.modes import MODES, CacheNeeds
from agentlang.cache.query import Query, Solver
from agentlang.cache.settings import CacheSettings
from agentlang.terms.predicates import Predicate, Store, anything_in

pytestmark = pytest.mark.skipif(native.status == "compiled", reason="a compiled Solver takes no subclass")

ON, COLOUR = Predicate("on", 2), Predicate("colour", 2)
RULE = 40
BY_FLAGS = [mode for mode in MODES if mode != "facts"]  # Prolog outdates the answers of that one


class Below(Solver):
    """Solves on(Block, Below)."""

    def __init__(self):
        self.on = {"a": "b", "c": "d"}
        self.is_pure = True

    def solve(self, key, recording):
        return Answer([(self.on.get(key[0]),)], self.is_pure)


class Agent:
    def __init__(self, mode, reads=ON, size=256):
        self.flags, self.due, self.solver = ChangedFlags(), DueRules(64, skips=True), Below()
        self.query = Query(self.solver, self.due, [RULE], verifies=False)
        self.query.cache = MODES[mode].new_cache(CacheNeeds(CacheSettings(mode, size), True, True, FactReaders()))
        self.query.unread_flags = [self.flags.of(reads)]

    def below(self, block):
        self.due.clear(RULE)
        return self.query.ask((block,)).rows[0][0]

    def move(self, block, place):
        self.solver.on[block] = place
        self.flags.of(ON).set()


@pytest.mark.parametrize("reads", [ON, anything_in(Store.BELIEF)])
@pytest.mark.parametrize("mode", BY_FLAGS)
def test_a_change_drops_the_answer_and_makes_the_rule_due(mode, reads):
    agent = Agent(mode, reads)
    assert agent.below("a") == "b"
    assert not agent.due.is_due(RULE)
    agent.move("a", "table")
    assert agent.due.is_due(RULE)
    assert agent.below("a") == "table"


def test_a_change_of_another_predicate_or_store_spares_both():
    agent = Agent("flags")
    agent.below("a")
    agent.flags.of(COLOUR).set()
    agent.flags.set_all(Store.PERCEPT)
    assert not agent.due.is_due(RULE)
    agent.below("a")
    assert (agent.query.hits, agent.query.computed) == (1, 1)
    agent.flags.set_all(Store.BELIEF)
    assert agent.due.is_due(RULE)


def test_an_impure_answer_is_not_kept_and_its_rule_stays_due():
    agent = Agent("flags")
    agent.solver.is_pure = False
    agent.below("a")
    agent.below("a")
    assert (agent.query.hits, agent.due.is_due(RULE)) == (0, True)


def test_a_loop_over_more_keys_than_the_table_holds_still_hits():
    agent = Agent("flags")
    for block in list(range(400)) * 10:
        agent.below(block)
    assert agent.query.hits > 2000  # 9 * 256 is the most that any policy could get


def test_a_cheap_query_that_never_hits_rests_and_is_tried_again():
    agent = Agent("auto", size=10_000)
    for block in range(2000):
        agent.below(block)
    assert sum(agent.query.cache.get((block,)) is not None for block in range(2000)) < 400
    for _ in range(2000):
        agent.below("a")
    assert agent.query.hits > 1400
