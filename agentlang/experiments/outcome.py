"""Does one run of an experiment, in a process that ends afterwards."""

from __future__ import annotations

import atexit
import random
import re
import sys
from pathlib import Path
from typing import NamedTuple

from agentlang.errors import AgentlangError
from agentlang.experiments.cells import Plain
from agentlang.experiments.design import Setting
from agentlang.experiments.inputs import OpenedFiles
from agentlang.experiments.measures import measured
from agentlang.experiments.plan import Plan
from agentlang.experiments.values import digest
from agentlang.recordings.file import Recording
from agentlang.recordings.outside import Recorder
from agentlang.runtime.run import Run
from agentlang.test2g.running import TestRun, Verdict
from agentlang.world.catalogue import describe_exception
from agentlang.world.open_files import close_open_files

COLUMNS = ("stopped", "rounds", "seconds", "hits", "evaluated", "updates", "error")
"""Of every outcome. The verdict, the measures and the worlds' values come after them."""

_MOST_WARNINGS = 20


class Outcome(NamedTuple):
    values: dict[str, Plain]
    warnings: list[str]
    opened: dict[str, str]
    """A digest of each file that the run read."""

    def has_failed(self) -> bool:
        values = self.values
        return bool(values["error"] or values.get("verdict") == "failed" or values["stopped"] == "stuck")


def failure(reason: str, stopped: str = "failed") -> Outcome:
    """For a run that did not come to an end of its own."""
    return Outcome({"stopped": stopped, "error": reason}, [], {})


def recording_path(plan: Plan, setting: Setting, seed: int) -> Path | None:
    """The digest keeps apart the settings whose names look alike."""
    parts = [setting.program.name, *(each.cell for each in setting.values.values())]
    name = re.sub(r"\W+", "-", " ".join(parts), flags=re.ASCII).strip("-")[-60:]
    return plan.record and plan.record / f"{name}-{digest(parts)[1:5]}-seed{seed}.rec".lstrip("-")


def perform(plan: Plan, setting: Setting, seed: int) -> Outcome:
    if setting.program.error:
        return failure(setting.program.error)
    opened = OpenedFiles()
    _seed_global_generators(seed)
    atexit._clear()  # those of the process that this one was forked from
    try:
        outcome = _perform(plan, setting, seed)
    except BaseException as error:
        outcome = failure(str(error) if isinstance(error, AgentlangError) else describe_exception(error))
    atexit._run_exitfuncs()
    if "agentlang.world.sibling_modules" in sys.modules:  # only a world of the user's has files of its own
        close_open_files()
    return outcome._replace(opened=opened.digests(setting.program.world_folder))


def _seed_global_generators(seed: int) -> None:
    """A fork copies their state, so that all runs would draw the same numbers."""
    random.seed(f"{seed}/global")
    if numpy := sys.modules.get("numpy"):
        numpy.random.seed(random.getrandbits(32))


def _perform(plan: Plan, setting: Setting, seed: int) -> Outcome:
    """It frees nothing in Prolog, since its process is about to end."""
    program, options = setting.program, plan.options._replace(seed=seed)
    assert program.compiled
    if path := recording_path(plan, setting, seed):
        run = Recorder(Recording(program.job, options, setting.parameters(), program.files), program.compiled).start(
            path
        )
    else:
        run = program.compiled.start(options, setting.parameters())
    try:
        run.advance(None if plan.test else options.max_rounds)
        warnings = [str(warning) for warning in run.reporter.warnings.warnings()]
        warnings += map(str, run.complaints()[:1] if run.stopped == "stuck" else ())
        values = _values(run, plan, warnings)
    finally:
        run.close_worlds()
    return Outcome(values, warnings[-_MOST_WARNINGS:], {})


def _values(run: Run, plan: Plan, warnings: list[str]) -> dict[str, Plain]:
    states = {name: world.state() for name, world in run.worlds.items()}  # first, since this too may fail
    errors = run.errors()
    return {
        "stopped": run.stopped,
        "rounds": run.round,
        "seconds": round(run.seconds, 6),
        **{key: count for key, count in run.queries().items() if key in COLUMNS},
        "error": str(errors[0]) + f" (and {len(errors) - 1:,} more)" * (len(errors) > 1) if errors else None,
        **(_verdict_values(run.verdict(), plan, warnings) if isinstance(run, TestRun) else {}),
        **{measure.name: measured(run, measure, warnings) for measure in plan.measures},
        **{
            f"{name}.{key}": value
            for name, state in states.items()
            for key, value in (state if isinstance(state, dict) else {"state": state}).items()
            if not isinstance(value, list | dict)
        },
        "messages": run.platform.mail.count,
    }


def _verdict_values(verdict: Verdict, plan: Plan, warnings: list[str]) -> dict[str, Plain]:
    warnings += map(str, verdict.unasked)
    reasons = [
        *(f"{name} stopped: {agent.error}" for name, agent in verdict.agents.items() if agent.error),
        *map(str, verdict.errors),
        *(
            f"{name} fails: {each.requirement.text}"
            for name, agent in verdict.agents.items()
            for each in agent.failures
        ),
        *(each.message for each in verdict.unasked if plan.strict),
    ]
    return {"verdict": "failed" if reasons else "passed", "reason": next(iter(reasons), None)}
