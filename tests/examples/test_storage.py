"""The keepers hold their stock constant."""

import pytest

import agentlang
from tests.support import EXAMPLES, behaviour, report_of

STORAGE = EXAMPLES / "storage"


@pytest.mark.parametrize(("seed", "stock"), [(0, 8), (1, 8), (2, 0), (3, 20)])
def test_each_keeper_ends_with_its_quota_and_knows_its_shelf(seed, stock):
    with agentlang.load(STORAGE, seed=seed, parameters={"stock": stock}) as system:
        assert system.run(1000) == "idle"
        assert system.errors == []
        warehouse = system.environments["warehouse"]
        assert warehouse.delivered == warehouse.shipped == 200
        assert len(system.agents) == 10
        for name, keeper in system.agents.items():
            assert len(warehouse.shelves[name]) == stock
            assert keeper.query("stock(Items)") == [{"Items": warehouse.shelves[name]}]
            assert keeper.goals == []


def test_no_shelf_ever_falls_short_and_no_item_is_lost():
    with agentlang.load(STORAGE) as system:
        warehouse = system.environments["warehouse"]
        while system.rounds < 1000 and system.step():
            shelves = warehouse.shelves.values()
            assert min(map(len, shelves)) >= 8
            assert len({item for shelf in shelves for item in shelf}) == 80 + warehouse.delivered - warehouse.shipped


def test_the_oldest_of_the_most_plentiful_kind_is_spare():
    with agentlang.load(STORAGE) as system:
        keeper = system.agents["keeper1"]
        keeper.add_belief("stock([item(nut, 1), item(gear, 2), item(gear, 3)])")
        assert keeper.query("spare(Item)", limit=1) == [{"Item": ("item", "gear", 2)}]


@pytest.mark.parametrize("cache", ["flags", "facts"])
def test_a_cache_changes_nothing(cache):
    assert behaviour(report_of(STORAGE, cache=cache, verify_cache=True)) == behaviour(report_of(STORAGE, cache="off"))
