"""Does one run of an experiment."""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

from agentlang.errors import AgentlangError
from agentlang.experiments.design import Design, Trial
from agentlang.runtime.run import Run
from agentlang.world.catalogue import describe_exception

Plain: TypeAlias = int | float | bool | str | None

COLUMNS = ("stopped", "rounds", "seconds", "hits", "evaluated", "updates", "error")
"""Of every outcome. The worlds' values come after them."""

_MOST_WARNINGS = 20


class Outcome(NamedTuple):
    values: dict[str, Plain]
    warnings: list[str]


def failure(reason: str) -> Outcome:
    """For a run that did not come to an end of its own."""
    return Outcome({"stopped": "failed", "error": reason}, [])


def perform(design: Design, trial: Trial) -> Outcome:
    try:
        return _perform(design, trial)
    except Exception as error:
        return failure(str(error) if isinstance(error, AgentlangError) else describe_exception(error))


def _perform(design: Design, trial: Trial) -> Outcome:
    """It frees nothing in Prolog, since its process is about to end."""
    run = Run(design.compiled, design.options._replace(seed=trial.seed), design.settings[trial.setting])
    try:
        run.advance(design.max_rounds)
        values = _values(run)
    finally:
        run.close_worlds()
    return Outcome(values, [str(warning) for warning in run.reporter.warnings.warnings()][:_MOST_WARNINGS])


def _values(run: Run) -> dict[str, Plain]:
    states = {name: world.state() for name, world in run.worlds.items()}  # first, since this too may fail
    errors = run.errors()
    return {
        "stopped": run.stopped,
        "rounds": run.round,
        "seconds": round(run.seconds, 6),
        **{key: count for key, count in run.queries().items() if key in COLUMNS},
        "error": str(errors[0]) + f" (and {len(errors) - 1:,} more)" * (len(errors) > 1) if errors else None,
        **{
            f"{name}.{key}": value
            for name, state in states.items()
            for key, value in (state if isinstance(state, dict) else {"state": state}).items()
            if not isinstance(value, list | dict)
        },
    }
