"""Tests the agent from Python. Run them with: pytest test_thermostat.py"""

import runpy
from pathlib import Path

import agentlang

HERE = Path(__file__).parent
Room = runpy.run_path(str(HERE / "room.py"))["Room"]  # unlike an import, this works wherever pytest starts


def test_a_cold_room_is_heated() -> None:
    room = Room(start=12)
    with agentlang.load(HERE, environments={"room": room}) as system:
        system.step()
        assert system.agents["thermostat"].query("cold and temperature(T)") == [{"T": 12}]
        system.run(max_rounds=5)
        assert room.heating


def test_the_temperature_stays_near_the_target() -> None:
    room = Room(start=20, minutes=200)
    with agentlang.load(HERE, environments={"room": room}, seed=1) as system:
        while system.step():
            assert 18 < room.temperature < 22
        assert room.minute == 200
        assert system.errors == []


def test_a_new_target_is_followed() -> None:
    room = Room(start=20, outside=20)
    with agentlang.load(HERE, environments={"room": room}) as system:
        system.run(max_rounds=10)
        assert not room.heating

        thermostat = system.agents["thermostat"]
        thermostat.remove_belief("target(_)")
        thermostat.add_belief("target(24)")
        assert system.run() == "idle"
        assert room.temperature > 23


def test_the_heater_is_switched_on_and_off_in_turn() -> None:
    events: list[agentlang.TraceEvent] = []
    with agentlang.load(HERE, environments={"room": Room()}) as system:
        system.subscribe(events.append)
        system.run()
    added = [event.text for event in events if event.kind == "belief" and event.details["change"] == "added"]
    assert [fact for fact in added if fact.startswith("heater")][:3] == ["heater(on)", "heater(off)", "heater(on)"]
