"""The rows of an experiment, and the CSV file that keeps them."""

from __future__ import annotations

import csv
import io
import os
import shutil
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TextIO, TypeAlias

from agentlang import files
from agentlang.errors import LoadError, Position, Source
from agentlang.experiments.cells import from_cell, parameter_cell, to_cell
from agentlang.experiments.design import Design, Trial
from agentlang.experiments.locking import claim
from agentlang.experiments.outcome import COLUMNS, Outcome, Plain

Row: TypeAlias = dict[str, Plain]

_FINGERPRINT = "experiment"
"""The last column, so that a row that was cut off lacks it."""

_ADVICE = "nothing was changed; name another file for this experiment"


class Results:
    def __init__(self, design: Design) -> None:
        self.fingerprint, self.fingerprints = design.fingerprint, design.fingerprints
        self.parameters = [f"param.{key}" if key in ("seed", *COLUMNS, _FINGERPRINT) else key for key in design.keys]
        self.settings = [tuple(map(parameter_cell, setting.values())) for setting in design.settings]
        self.cells: dict[Trial, dict[str, str]] = {}

    def add(self, trial: Trial, outcome: Outcome) -> None:
        values = {
            f"{column}_" if column in self.parameters else column: each for column, each in outcome.values.items()
        }
        self.cells[trial] = {
            **{column: to_cell(value) for column, value in values.items()},
            "seed": str(trial.seed),
            **dict(zip(self.parameters, self.settings[trial.setting], strict=True)),
            _FINGERPRINT: self.fingerprint,
        }

    def columns(self) -> list[str]:
        """In an order that does not depend on which run ended first."""
        found = (column for trial in sorted(self.cells) for column in self.cells[trial] if column != _FINGERPRINT)
        return [*dict.fromkeys(["seed", *self.parameters, *COLUMNS, *found]), _FINGERPRINT]

    def rows(self, trials: Iterable[Trial]) -> dict[Trial, Row]:
        columns = self.columns()
        return {
            trial: {column: from_cell(self.cells[trial].get(column, "")) for column in columns}
            for trial in sorted(trials)
        }

    def close(self) -> None:
        pass


class ResultsFile(Results):
    """A row is in the file as soon as it is added. The file is replaced whole for a new column, and to sort it."""

    def __init__(self, design: Design, path: Path) -> None:
        super().__init__(design)
        self._name, self._path = path, path.resolve()
        if self._path.exists() and not self._path.is_file():
            raise LoadError(f"{path} is not an ordinary file, so it cannot keep the results")
        try:
            self._file = self._open(self._path, "a")
        except OSError as error:
            raise LoadError(f"cannot write {path}: {error.strerror}") from None
        try:
            self._read()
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

    def _open(self, path: Path, mode: str) -> TextIO:
        file = io.TextIOWrapper(io.FileIO(path, mode), "utf-8", newline="")
        if not claim(file):
            file.close()
            raise LoadError(f"another experiment is writing {self._name} right now")
        return file

    def _rewrite(self) -> None:
        draft = self._path.with_name(f".{self._path.name}.part")
        file, columns = self._open(draft, "w"), self.columns()
        try:
            writer = csv.DictWriter(file, columns)
            writer.writerow({column: to_cell(column) for column in columns})
            writer.writerows(self.cells[trial] for trial in sorted(self.cells))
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
        self._file, self._columns = self._open(self._path, "a") if file.closed else file, columns

    def _read(self) -> None:
        source = files.read_source(self._name, limit=None)
        records = _records(source)
        if not records:
            return
        columns = [cell.removeprefix("'") for cell in records.pop(0)[1]]
        if wrong := [name for name in ("seed", *COLUMNS, _FINGERPRINT, *columns) if columns.count(name) != 1]:
            reason = f"its first line should have '{wrong[0]}' once, and commas between the names"
            raise LoadError(f"{self._name} does not hold the results of an experiment: {reason}; {_ADVICE}")
        if records and not source.text.endswith("\n") and self._is_cut_off(records[-1][1], columns):
            records.pop()
        settings: dict[tuple[Plain, ...], int] = {}
        for place, written in enumerate(self.settings):  # a spreadsheet may have saved 0.10 as 0.1
            settings |= {written: place, tuple(map(from_cell, written)): place}
        for at, record in records:
            cells = dict(zip(columns, record, strict=False))
            if len(record) == len(columns) and cells[_FINGERPRINT] not in self.fingerprints:
                reason = "its program, parameters or options differ"
                raise LoadError(f"{self._name} holds another experiment: {reason}; {_ADVICE}")
            written = tuple(cells.get(column, "") for column in self.parameters)
            setting = settings.get(written, settings.get(tuple(map(from_cell, written))))
            seed = from_cell(cells.get("seed", ""))
            if len(record) != len(columns) or setting is None or not isinstance(seed, int):
                raise LoadError("this row is not as the experiment wrote it; delete it to have it run again", at)
            if self.cells.setdefault(Trial(setting, seed), cells) != cells:
                raise LoadError("an earlier row has the same seed and parameters; delete one of them", at)

    def _is_cut_off(self, record: list[str], columns: list[str]) -> bool:
        is_unfinished = any(each != record[-1] and each.startswith(record[-1]) for each in self.fingerprints)
        return len(record) < len(columns) or is_unfinished


def _records(source: Source) -> list[tuple[Position, list[str]]]:
    csv.field_size_limit(max(csv.field_size_limit(), len(source.text)))
    reader = csv.reader(io.StringIO(source.text))
    return [(source.at(reader.line_num), record) for record in reader if any(cell.strip() for cell in record)]
