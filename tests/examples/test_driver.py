"""The hello and driver examples."""

import re

import pytest

from tests.examples.clean_run import assert_runs_cleanly
from tests.support import EXAMPLES, command, prints_of, report_of

DRIVER = EXAMPLES / "driver"
RESERVE = 62  # the primes below 300


def test_hello_greets_once():
    agent = assert_runs_cleanly("hello")["agents"]["main"]
    assert (agent["prints"], agent["goals"]) == (["hello(world)"], [])


def test_driver_runs_cleanly():
    assert_runs_cleanly("driver")


@pytest.mark.parametrize("seed", [1, 2])
def test_driver_turns_at_each_end_and_parks_on_its_reserve(seed):
    agent = report_of(DRIVER, seed=seed)["agents"]["main"]
    speeds = iter(int(speed) for speed in re.findall(r"speed\((\d+)\)", " ".join(agent["prints"])))
    position, fuel, way, speed, expected = 50, 400, 1, 5, []
    while fuel - speed >= RESERVE:
        position, fuel = position + way * speed, fuel - speed
        if position >= 100 if way == 1 else position <= 0:
            way, speed = -way, next(speeds)
            assert 1 <= speed <= 10
            expected.append(f"turn({'east' if way == 1 else 'west'},speed({speed}))")
    assert agent["prints"] == [*expected, f"parked({position})"]
    assert f"fuel({fuel})" in agent["beliefs"]
    assert agent["goals"] == []


def test_the_seed_decides_the_speeds():
    assert prints_of(DRIVER, seed=3) != prints_of(DRIVER, seed=4)


def test_new_speed_is_never_cached():
    assert "new_speed/1 is volatile" in command("deps", DRIVER).stdout
