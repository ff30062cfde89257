"""Draws one column of an experiment by program and swept parameter. The only user of matplotlib."""

from __future__ import annotations

import warnings
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from agentlang.errors import LoadError, did_you_mean
from agentlang.experiments.results import Row
from agentlang.experiments.statistics import Estimate, is_number, mean, share
from agentlang.experiments.summary import Table, printable

_KINDS = (".svg", ".png", ".pdf")
_MARKERS = "osD^vP*X"


def check_can_plot(path: Path) -> None:
    """For use before the runs, which may take hours."""
    if not find_spec("matplotlib"):
        raise LoadError("--plot needs the extra plot; install it with: pip install matplotlib")
    if path.suffix.lower() not in _KINDS:
        raise LoadError(f"the name of a plot must end in {', '.join(_KINDS)}")
    if not path.parent.is_dir():
        raise LoadError(f"cannot write {path}: there is no such folder")


def plot(table: Table, column: str | None, path: Path) -> None:
    """The first swept parameter runs along the axis, or else the programs do. Each other key has a line of its own."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    column = column or next(iter(table.measures), "verdict" if table.has_verdicts else "rounds")
    if column not in (names := list(table.groups[0][0])):
        raise LoadError(f"there is no column {column} to plot{did_you_mean(column, names)}")
    varied = [key for key in table.keys if len({rows[0][key] for rows in table.groups}) > 1]
    along = next(iter([key for key in varied if not (table.compares and key == "program")] or varied), None)
    lines: dict[str, list[list[Row]]] = {}
    for rows in table.groups:
        label = ", ".join(_label(key, rows[0], table) for key in varied if key != along)
        lines.setdefault(label, []).append(rows)
    if not any(_estimate(column, rows) for rows in table.groups):
        raise LoadError(f"the column {column} has no numbers to plot")
    with rc_context({"text.parse_math": False, "svg.fonttype": "none"}), warnings.catch_warnings(action="ignore"):
        figure = Figure((7, 4.2), layout="constrained")
        axes = figure.subplots()
        handles = [_draw(axes, groups, along, column, place) for place, groups in enumerate(lines.values())]
        axes.set(xlabel=printable(along), ylabel="share that passed" if column == "verdict" else printable(column))
        axes.set_title("Means with their 95% confidence intervals", fontsize="medium")
        axes.grid(axis="y", alpha=0.3)
        if len(lines) > 1:
            figure.legend(handles, list(lines), loc="outside right upper")
        figure.savefig(path)


def _label(key: str, row: Row, table: Table) -> str:
    return printable(row[key] if table.compares and key == "program" else f"{key}={row[key]}")


def _estimate(column: str, rows: list[Row]) -> Estimate | None:
    if column == "verdict":
        return share("passed", [row[column] for row in rows])
    values = [row[column] for row in rows if not row["error"] and row[column] is not None]
    return share(True, values) if all(isinstance(each, bool) for each in values) else mean([*filter(is_number, values)])


def _draw(axes: Any, groups: list[list[Row]], along: str | None, column: str, place: int) -> Any:
    values = [rows[0][along] if along else "" for rows in groups]
    numbers = [each for each in values if is_number(each)]
    if is_scale := len(numbers) == len(values):
        places: list[float] = numbers
    else:
        places = [each + place * 0.06 for each in range(len(values))]  # so that equal means do not hide each other
        axes.set_xticks(range(len(values)), list(map(printable, values)), rotation=30, horizontalalignment="right")
    points = sorted((at, found) for at, rows in zip(places, groups, strict=True) if (found := _estimate(column, rows)))
    return axes.errorbar(
        [at for at, _ in points],
        [each.value for _, each in points],
        [[max(0, each.value - each.low) for _, each in points], [max(0, each.high - each.value) for _, each in points]],
        marker=_MARKERS[place % len(_MARKERS)],
        linestyle="-" if is_scale else "none",
        capsize=3,
    )
