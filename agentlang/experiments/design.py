"""What an experiment runs: each program, under each combination of the parameters' values."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product
from math import prod
from typing import NamedTuple

from agentlang import files
from agentlang.errors import LoadError
from agentlang.experiments.plan import Plan
from agentlang.experiments.programs import Program
from agentlang.experiments.values import Swept, digest
from agentlang.jobs import environments_of
from agentlang.runtime.options import check_run_count


class Setting(NamedTuple):
    program: Program
    values: dict[str, Swept]

    def parameters(self) -> dict[str, object]:
        return {key: value.given for key, value in self.values.items()}


class Trial(NamedTuple):
    """One run."""

    setting: int
    """Its place among the design's settings."""
    seed: int


class Design:
    """Making one reads and checks all that it can without starting a world. Raises LoadError."""

    def __init__(self, plan: Plan) -> None:
        check_run_count(len(plan.programs) * prod(map(len, plan.sweeps.values())))
        self.plan = plan = _checked(plan)
        self.programs = [Program(name, plan) for name in plan.programs]
        sweeps = next((each for each in self.programs if each.compiled), self.programs[0]).sweeps
        self.settings = [
            Setting(program, dict(zip(sweeps, values, strict=True)))
            for program in self.programs
            for values in product(*sweeps.values())
        ]
        self.identity = digest([(each.name, each.fingerprints[0], each.roles) for each in self.programs])

    def trials(self, seeds: Sequence[int]) -> list[Trial]:
        """Seed by seed, so that an experiment that is cut short has about as many runs of each setting."""
        check_run_count(len(seeds) * len(self.settings))
        return [Trial(setting, seed) for seed in dict.fromkeys(seeds) for setting in range(len(self.settings))]

    def describe(self, trial: Trial) -> str:
        program, values = self.settings[trial.setting]
        parts = [f"{key}={value.cell.removeprefix(chr(39))}" for key, value in values.items()]
        return ", ".join([program.name] * self.plan.compares + [f"seed {trial.seed}", *parts])


def _checked(plan: Plan) -> Plan:
    """A fault in the world's file or the test's is no program's fault."""
    plan = plan._replace(programs=list(dict.fromkeys(plan.programs)))
    if plan.time_limit is not None and not 0 < plan.time_limit < 1e8:
        raise LoadError(f"the time limit is a positive number of seconds, not {plan.time_limit:g}")
    if plan.strict and not plan.test:
        raise LoadError("--strict applies to a test, and there is no --test")
    if plan.world:
        plan = plan._replace(world=(world := files.as_given(plan.world)))
        environments_of(world)
    if plan.test:
        from agentlang.test2g.syntax import parse_test_file

        plan = plan._replace(test=(test := files.as_given(plan.test)))
        parse_test_file(files.read_source(test))
    return plan
