"""The elevator example delivers everybody, and its cars share the work."""

import pytest

from tests.examples.clean_run import assert_runs_cleanly
from tests.support import EXAMPLES, report_of

FAST = {"TimeFactor": 3}  # fewer rounds for the same simulated time


def delivered(report, people):
    world = report["environments"]["world"]
    assert report["stopped"] == "idle"
    assert (world["riders"], world["delivered"], world["waiting"]) == (people, people, 0)
    assert all((car["door"], car["people"]) == ("closed", 0) for car in world["cars"].values())
    assert all((agent["error"], agent["goals"]) == (None, []) for agent in report["agents"].values())
    return world


def run(**parameters):
    return report_of(EXAMPLES / "elevator", parameters=parameters)


def test_runs_cleanly():
    delivered(assert_runs_cleanly("elevator", People=20, InsertionTime=60_000, **FAST), 20)


def test_three_cars_deliver_100_riders():
    world = delivered(run(), 100)
    assert len(world["cars"]) == 3
    assert world["mean_wait"] < 150  # a trip to the top and back takes 193 s without a stop


@pytest.mark.parametrize(("people", "seed"), [(10, 1), (10, 2), (50, 3), (100, 4)])
def test_other_riders(people, seed):
    delivered(run(People=people, RandomSeed=seed, **FAST), people)


def test_full_cars_come_back_for_those_left_behind():
    delivered(run(People=20, Capacity=1, Floors=4, InsertionTime=1000, **FAST), 20)


def test_one_call_moves_one_car():
    cars = delivered(run(People=1, **FAST), 1)["cars"]
    assert [car["position"] for car in cars.values()].count(1.0) == 2


def test_three_cars_beat_one():
    one, three = (delivered(run(People=30, Cars=cars, **FAST), 30)["mean_wait"] for cars in (1, 3))
    assert three < one / 2
