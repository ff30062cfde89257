"""The CSV file that keeps the rows of an experiment. This is format 1, which docs/parallel.md describes."""

from __future__ import annotations

import csv
import io
import os
import shutil
import sys
from collections.abc import Collection
from functools import cache
from itertools import product
from pathlib import Path
from typing import TextIO

from agentlang import files
from agentlang.errors import LoadError, Position, Source
from agentlang.experiments.cells import from_cell, to_cell
from agentlang.experiments.design import Design, Trial
from agentlang.experiments.inputs import digest_by_name, parse_inputs
from agentlang.experiments.locking import claim
from agentlang.experiments.outcome import COLUMNS, Outcome
from agentlang.experiments.programs import Program
from agentlang.experiments.results import FINGERPRINT, Cells, Results

_ADVICE = "nothing was changed; name another file for this experiment"
_EDITED = "this row is not as the experiment wrote it; delete it to have it run again"


class ResultsFile(Results):
    """A row is in the file as soon as it is added. The file is replaced whole for a new column, and to sort it."""

    def __init__(self, design: Design, path: Path, wanted: Collection[Trial]) -> None:
        """Of the `wanted` runs, those that could not start or were killed lose their rows, to be done again."""
        super().__init__(design)
        self._name, self._path = path, path.resolve()
        self._digest_now = cache(digest_by_name)
        if self._path.exists() and not self._path.is_file():
            raise LoadError(f"{path} is not an ordinary file, so it cannot keep the results")
        try:
            self._file = self._open(self._path)
        except OSError as error:
            raise LoadError(f"cannot write {path}: {error.strerror}") from None
        try:
            self._read()
            for trial in wanted:
                if self.cells.get(trial, {}).get("stopped") == "failed":
                    del self.cells[trial]
            self._rewrite()
        except BaseException:
            self._file.close()
            raise

    def add(self, trial: Trial, outcome: Outcome) -> None:
        super().add(trial, outcome)
        if self.cells[trial].keys() - self._columns:
            self._rewrite()
        else:
            csv.DictWriter(self._file, self._columns).writerow(self.cells[trial])
            self._file.flush()

    def close(self) -> None:
        try:
            self._rewrite()
        finally:
            self._file.close()

    def _open(self, path: Path) -> TextIO:
        """Opens a file to add to it, so that it stays whole if another experiment has it."""
        file = io.TextIOWrapper(io.FileIO(path, "a"), "utf-8", newline="")
        if not claim(file, path):
            file.close()
            raise LoadError(f"another experiment is writing {self._name} right now")
        return file

    def _rewrite(self) -> None:
        draft = self._path.with_name(f".{self._path.name}.part")
        file, columns = self._open(draft), self.columns()
        try:
            file.truncate(0)
            writer = csv.DictWriter(file, columns)
            writer.writerow({column: to_cell(column) for column in columns})
            writer.writerows(self.all_cells())
            file.flush()
            os.fsync(file)
            shutil.copymode(self._path, draft)
            if sys.platform == "win32":  # it renames no file that is open
                file.close()
                self._file.close()
            draft.replace(self._path)
        except BaseException:
            file.close()
            draft.unlink(missing_ok=True)
            raise
        self._file.close()
        self._file, self._columns = self._open(self._path) if file.closed else file, columns

    def _read(self) -> None:
        source = files.read_source(self._name, limit=None)
        records = _records(source)
        if not records:
            return
        columns = [cell.removeprefix("'") for cell in records.pop(0)[1]]
        if wrong := [name for name in ("seed", *COLUMNS, FINGERPRINT, *columns) if columns.count(name) != 1]:
            reason = f"its first line should have '{wrong[0]}' once, and commas between the names"
            raise LoadError(f"{self._name} does not hold the results of an experiment: {reason}; {_ADVICE}")
        if records and not source.text.endswith("\n") and self._is_cut_off(records[-1][1], columns):
            records.pop()
        if records and set(self.keys) - set(columns):
            raise self._another_experiment("its programs or parameters differ")
        places, spelt = self._places(), dict[Trial, tuple[str, ...]]()
        programs = {to_cell(each.name): each for each in self.design.programs}
        for at, record in records:
            cells = dict(zip(columns, record, strict=False))
            written, seed = tuple(cells.get(key, "") for key in self.keys), from_cell(cells.get("seed", ""))
            if len(record) != len(columns) or not isinstance(seed, int):
                raise LoadError(_EDITED, at)
            program = programs.get(written[0]) if self.design.plan.compares else self.design.programs[0]
            if program is None:
                self.other_rows.append(cells)
                continue
            self._check_same(program, cells, at)
            if (place := places.get(written, places.get(_loosely(written)))) is None:
                raise LoadError(_EDITED, at)
            renamed = cells | dict(zip(self.keys, self.settings[place], strict=True))
            if spelt.setdefault(trial := Trial(place, seed), written) != written:  # such as 0.10 beside 0.1
                self.other_rows.append(cells)
            elif self.cells.setdefault(trial, renamed) != renamed:
                raise LoadError("an earlier row has the same seed and parameters; delete one of them", at)

    def _places(self) -> dict[tuple[object, ...], int]:
        """Finds a setting by its cells: as a spreadsheet saves them, as they were typed, or as they are now."""
        spellings = {
            (*cells[: self.design.plan.compares], *spelling): place
            for place, (cells, setting) in enumerate(zip(self.settings, self.design.settings, strict=True))
            for spelling in product(*(each.spellings for each in setting.values.values()))
        } | {cells: place for place, cells in enumerate(self.settings)}
        places: dict[tuple[object, ...], int] = {_loosely(cells): place for cells, place in spellings.items()}
        return places | spellings

    def _check_same(self, program: Program, cells: Cells, at: Position) -> None:
        """A program that did not load may have been mended since."""
        if self.design.plan.compares and cells["stopped"] == "failed":
            return
        try:
            roles, opened = parse_inputs(cells.get(self.column("inputs"), "") or program.roles)
        except (TypeError, ValueError):
            raise LoadError(_EDITED, at) from None
        if cells[FINGERPRINT] not in program.fingerprints or roles != program.roles:
            what = f"the world, the test, {program.name}" if self.design.plan.compares else "its program"
            raise self._another_experiment(f"{what}, the parameters or the options differ")
        for name, digest in opened.items():
            if self._digest_now(name, program.world_folder) != digest:
                raise self._another_experiment(f"{name}, which its runs read, has changed")

    def _another_experiment(self, reason: str) -> LoadError:
        return LoadError(f"{self._name} holds another experiment: {reason}; {_ADVICE}")

    def _is_cut_off(self, record: list[str], columns: list[str]) -> bool:
        fingerprints = [each for program in self.design.programs for each in program.fingerprints]
        is_unfinished = any(each != record[-1] and each.startswith(record[-1]) for each in fingerprints)
        return len(record) < len(columns) or is_unfinished


def _loosely(cells: tuple[str, ...]) -> tuple[object, ...]:
    return "loosely", *map(from_cell, cells)


def _records(source: Source) -> list[tuple[Position, list[str]]]:
    csv.field_size_limit(max(csv.field_size_limit(), len(source.text)))
    reader = csv.reader(io.StringIO(source.text))
    return [(source.at(reader.line_num), record) for record in reader if any(cell.strip() for cell in record)]
