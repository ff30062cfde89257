"""The rows of an experiment."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TypeAlias

from agentlang.errors import LoadError, RunError
from agentlang.experiments.cells import Plain, from_cell, to_cell
from agentlang.experiments.design import Design, Trial
from agentlang.experiments.inputs import inputs_cell
from agentlang.experiments.outcome import COLUMNS, Outcome, recording_path

Row: TypeAlias = dict[str, Plain]
Cells: TypeAlias = dict[str, str]

FINGERPRINT = "experiment"
"""The last column, so that a row that was cut off lacks it."""
_LAST = ("messages", "recording", "inputs", FINGERPRINT)


class Results:
    def __init__(self, design: Design) -> None:
        self.design, plan = design, design.plan
        taken = ("seed", *COLUMNS, FINGERPRINT, *["program"] * plan.compares, *["verdict"] * bool(plan.test))
        self.keys = ["program"] * plan.compares + [f"param.{key}" if key in taken else key for key in plan.sweeps]
        """The columns that name a setting."""
        self.settings = [
            (*[to_cell(program.name)] * plan.compares, *(each.cell for each in values.values()))
            for program, values in design.settings
        ]
        self.cells: dict[Trial, Cells] = {}
        self.other_rows: list[Cells] = []
        """Those of a file that are not of these settings."""
        self._opened = {program: dict(program.known_files) for program in design.programs}
        names = [*taken, *self.keys, "verdict", "reason", *_LAST, *(each.name for each in plan.measures)]
        if twice := [each.name for each in plan.measures if names.count(each.name) > 1]:
            raise LoadError(f"there is a column {twice[0]} already; give the measure another name, as in NAME=QUERY")

    def column(self, name: str) -> str:
        """Gives the column of a run's value, which gives way to a parameter of its name."""
        return f"{name}_" if name in self.keys else name

    def add(self, trial: Trial, outcome: Outcome) -> None:
        plan, setting = self.design.plan, self.design.settings[trial.setting]
        program, values = setting.program, dict(outcome.values)
        for name, digest in outcome.opened.items():
            if self._opened[program].setdefault(name, digest) != digest:
                raise RunError(f"{name} has changed since the experiment began, so no more rows were added")
        if plan.test and "verdict" not in values:
            values |= {"verdict": "failed", "reason": values["error"]}
        if recording := recording_path(plan, setting, trial.seed):
            if not outcome.has_failed():
                recording.unlink(missing_ok=True)
            values["recording"] = recording.as_posix() if recording.exists() else None
        further = {name: each for name, each in outcome.opened.items() if name not in program.known_files}
        values["inputs"] = inputs_cell(program.roles, further)
        self.cells[trial] = {
            **{self.column(name): to_cell(value) for name, value in values.items()},
            "seed": str(trial.seed),
            **dict(zip(self.keys, self.settings[trial.setting], strict=True)),
            FINGERPRINT: program.fingerprints[0],
        }

    def all_cells(self) -> list[Cells]:
        return [*(self.cells[trial] for trial in sorted(self.cells)), *self.other_rows]

    def columns(self) -> list[str]:
        """In an order that does not depend on which run ended first."""
        plan, found = self.design.plan, dict.fromkeys(column for cells in self.all_cells() for column in cells)
        asked = [*map(self.column, ("verdict", "reason") * bool(plan.test)), *(each.name for each in plan.measures)]
        last = [each for each in map(self.column, _LAST) if each in found or each == FINGERPRINT]
        first = [*self.keys[: plan.compares], "seed", *self.keys, *COLUMNS, *asked]
        return [*(each for each in dict.fromkeys([*first, *found]) if each not in last), *last]

    def rows(self, trials: Iterable[Trial]) -> dict[Trial, Row]:
        columns = self.columns()
        return {
            trial: {column: from_cell(self.cells[trial].get(column, "")) for column in columns}
            for trial in sorted(trials)
        }

    def close(self) -> None:
        pass
