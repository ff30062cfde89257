"""Buyers reach sellers that move, or give up."""

import pytest

import agentlang
from tests.support import EXAMPLES, behaviour, report_of

DIRECTORY = EXAMPLES / "directory"
BUYERS = ("ann", "bob", "cleo", "dan")
SELLERS = {"baker": "bread", "dairy": "milk", "grocer": "tea"}


def complaints(report):
    return [line for buyer in BUYERS for line in report["agents"][buyer]["prints"]]


@pytest.mark.parametrize("updates", ["plain", "snooping", "inverted"])
@pytest.mark.parametrize("seed", range(3))
def test_every_parcel_sold_arrives(seed, updates):
    with agentlang.load(DIRECTORY, seed=seed, parameters={"updates": updates}) as system:
        assert system.run(1000) == "idle"
        assert system.errors == []
        buyers = [system.agents[name] for name in BUYERS]
        for seller, ware in SELLERS.items():
            received = [buyer.query("have(Ware, N)", Ware=ware)[0]["N"] for buyer in buyers]
            assert system.agents[seller].query("sold(N)") == [{"N": sum(received)}]
            assert [count < 4 for count in received] == [f"gaveUp({ware})" in buyer.prints for buyer in buyers]
        assert all(buyer.goals == [] for buyer in buyers)


def test_addresses_go_stale_and_retrying_helps():
    lines = complaints(report_of(DIRECTORY))
    assert sum(line.startswith("stale") for line in lines) >= 5
    assert not any(line.startswith("gaveUp") for line in lines)


def test_flooding_leaves_no_address_stale():
    report = report_of(DIRECTORY, parameters={"push": "flooding"})
    assert report["environments"]["directory"]["moves"] == 15
    assert not any(line.startswith("stale") for line in complaints(report))


def test_a_buyer_gives_up_after_five_tries():
    with agentlang.load(DIRECTORY) as system:
        ann = system.agents["ann"]
        ann.adopt_goal("enough(caviar)")
        assert system.run(1000) == "idle"
        assert [line for line in ann.prints if "caviar" in line] == ["missing(caviar)"] * 5 + ["gaveUp(caviar)"]


@pytest.mark.parametrize("cache", ["flags", "facts"])
def test_a_cache_changes_nothing(cache):
    cached = report_of(DIRECTORY, cache=cache, verify_cache=True)
    assert behaviour(cached) == behaviour(report_of(DIRECTORY, cache="off"))
