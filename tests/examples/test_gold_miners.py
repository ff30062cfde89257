"""The miners deliver all the gold."""

import pytest
from rich.console import Console

import agentlang
from tests.support import EXAMPLES, behaviour, report_of

MINERS = EXAMPLES / "gold-miners"
CROWDED = {"width": 5, "height": 5, "gold": 5, "obstacles": 0.3}


@pytest.mark.parametrize(("seed", "parameters"), [(0, {}), (1, {}), (2, {"slip": 0.4}), (3, CROWDED), (4, CROWDED)])
def test_all_gold_reaches_the_depot_and_no_action_fails(seed, parameters):
    warnings = []
    with agentlang.load(MINERS, seed=seed, parameters=parameters) as system:
        system.subscribe(lambda event: event.kind == "warning" and warnings.append(event.text))
        (mine,) = system.environments.values()
        while system.rounds < 2000 and system.step():
            assert len(mine.nuggets) + len(mine.carrying) + sum(mine.delivered.values()) == mine.gold
            assert len(set(mine.at.values()) & mine.floor) == len(mine.at)
        assert system.report()["stopped"] == "idle"
        assert sum(mine.delivered.values()) == mine.gold
        assert mine.at == {}
        assert system.errors == warnings == []


def test_a_miner_sees_only_its_surroundings_and_learns_the_rest_from_the_team():
    with agentlang.load(MINERS) as system:
        assert len(system.agents) == 5
        system.step()
        assert len(system.agents["miner1"].query("cell(X, Y, _)")) <= 9
        system.step()
        assert len(system.agents["miner1"].query("cell(X, Y, _)")) > 18


def test_the_picture_shows_every_nugget():
    with agentlang.load(MINERS) as system:
        (mine,) = system.environments.values()
        console = Console(width=40)
        with console.capture() as capture:
            console.print(mine.picture())
    assert capture.get().count("$") == 12
    assert len(capture.get().splitlines()) == 11


@pytest.mark.parametrize("cache", ["flags", "facts"])
def test_a_cache_changes_nothing(cache):
    assert behaviour(report_of(MINERS, cache=cache, verify_cache=True)) == behaviour(report_of(MINERS, cache="off"))
