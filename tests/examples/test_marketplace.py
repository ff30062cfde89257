"""Trade conserves goods and money, and respects everyone's prices."""

import re

import pytest

import agentlang
from tests.support import EXAMPLES, behaviour, report_of

MARKET = EXAMPLES / "marketplace"


def everyones(system, query):
    return [answer["X"] for agent in system.agents.values() for answer in agent.query(query)]


@pytest.mark.parametrize("seed", range(8))
def test_goods_and_money_are_conserved(seed):
    with agentlang.load(MARKET, seed=seed) as system:
        goods, money = sorted(everyones(system, "owns(X)")), sum(everyones(system, "money(X)"))
        while system.rounds < 1000 and system.step():
            assert min(everyones(system, "money(X)")) >= 0
        assert system.report()["stopped"] == "idle"
        assert system.errors == []
        assert sorted(everyones(system, "owns(X)")) == goods
        assert sum(everyones(system, "money(X)")) == money
        assert everyones(system, "bid(X, _)") == []


@pytest.mark.parametrize("seed", range(8))
def test_each_price_suits_both_sides(seed):
    with agentlang.load(MARKET, seed=seed) as system:
        system.run(1000)
        sold = []
        for seller in system.agents.values():
            for item, buyer, price in re.findall(r"sold\((\w+),(\w+),(\d+)\)", " ".join(seller.prints)):
                assert seller.query(f"reserve({item}, R) and R <= {price}")
                assert system.agents[buyer].query(f"owns({item}) and limit({item}, L) and L >= {price}")
                sold.append(item)
        assert sorted(sold) == ["bicycle", "book", "clock", "kettle", "lamp"]
        assert system.agents["dan"].goals == [[("owns", "radio")]]


def test_of_two_bids_in_one_round_only_the_first_wins():
    with agentlang.load(MARKET) as system:
        cleo = system.agents["cleo"]
        for bidder in ("eve", "fay"):
            cleo.send_message("bid(radio, 70)", sender=bidder, performative="propose")
        system.run(3)
        assert cleo.prints == ["sold(radio,eve,70)"]


@pytest.mark.parametrize("cache", ["flags", "facts"])
def test_a_cache_changes_nothing(cache):
    assert behaviour(report_of(MARKET, cache=cache, verify_cache=True)) == behaviour(report_of(MARKET, cache="off"))
