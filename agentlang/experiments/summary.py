"""The tables that end an experiment: the means of each setting, and how each program differs from the first."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rich.cells import cell_len

from agentlang.experiments.cells import Plain
from agentlang.experiments.results import Row
from agentlang.experiments.statistics import is_number, mean, share

_OF_EVERY_RUN = ("stopped", "rounds", "seconds", "hits", "evaluated")
_MOST_CATEGORIES = 4
_LONGEST_REASON = 160
_GAP = "  "

_Column = list[str]
"""A heading and its cells."""


class Table(NamedTuple):
    """The rows of an experiment, by setting."""

    keys: list[str]
    """The columns that name a setting, of which the first is the program if the table `compares`."""
    groups: Sequence[list[Row]]
    compares: bool = False
    has_verdicts: bool = False
    measures: Sequence[str] = ()
    messages: str = "messages"

    def figures(self) -> list[str]:
        """Gives the columns that are worth a mean."""
        of_worlds = [name for name in self.groups[0][0] if "." in name and name not in (*self.keys, *self.measures)]
        has_mail = any(row.get(self.messages) for rows in self.groups for row in rows)
        return [*self.measures, *_OF_EVERY_RUN, *[self.messages] * has_mail, *of_worlds]


def summary(table: Table, width: int) -> Iterator[str]:
    groups = table.groups
    good = [[row for row in rows if not row["error"]] for rows in groups]
    figures = [["passed", *(_passes(rows) for rows in groups)]] if table.has_verdicts else []
    figures.append(["runs", *(f"{len(rows):,}" for rows in good)])
    if any(len(rows) < len(all_rows) for rows, all_rows in zip(good, groups, strict=True)):
        figures.append(["failed", *(str(len(each) - len(rows)) for rows, each in zip(good, groups, strict=True))])
    for name in table.figures():
        figures += _columns(name, [[row[name] for row in rows] for rows in good])
    yield from _in_parts(table.keys, groups, figures, width)
    yield "Means over the runs without an error, ± their 95% confidence intervals."
    if table.compares:
        yield from _differences(table, width)
        yield from _reasons(table)


def _passes(rows: list[Row]) -> str:
    return f"{sum(row['verdict'] == 'passed' for row in rows):,} of {len(rows):,}"


def _differences(table: Table, width: int) -> Iterator[str]:
    """The groups of each program are in the same order of settings, and their rows in the same order of seeds."""
    first = [rows for rows in table.groups if rows[0]["program"] == table.groups[0][0]["program"]]
    others = table.groups[len(first) :]
    pairs = [list(zip(rows, first[place % len(first)], strict=True)) for place, rows in enumerate(others)]
    good = [[pair for pair in each if not any(row["error"] for row in pair)] for each in pairs]
    figures = [["pairs", *(f"{len(each):,}" for each in good)]]
    for name in table.figures():
        differences: list[list[Plain]] = [[_difference(own[name], base[name]) for own, base in each] for each in good]
        if any(map(any, differences)):
            figures.append([printable(name), *(_mean(each, sign="+") for each in differences)])
    if any(good):
        yield from ("", f"The difference from {printable(first[0][0]['program'])}, seed by seed:", "")
        yield from list(_in_parts(table.keys, others, figures, width))[:-1]


def _difference(own: Plain, base: Plain) -> Plain:
    """A truth value counts as 0 or 1."""
    try:
        return float(own) - float(base) if isinstance(own, int | float) and isinstance(base, int | float) else None
    except OverflowError:
        return None


def _reasons(table: Table) -> Iterator[str]:
    """Gives the commonest reason of each program that has failed."""
    reasons: dict[Plain, Counter[Plain]] = {}
    for row in (row for rows in table.groups for row in rows):
        if reason := row["error"] or (row.get("reason") if table.has_verdicts else None):
            reasons.setdefault(row["program"], Counter())[reason] += 1
    yield from [""] * bool(reasons)
    for program, counts in reasons.items():
        text = printable(counts.most_common(1)[0][0])
        yield f"{printable(program)}: {text[:_LONGEST_REASON]}{'...' * (len(text) > _LONGEST_REASON)}"


def _in_parts(keys: list[str], groups: Sequence[list[Row]], figures: list[_Column], width: int) -> Iterator[str]:
    """A table that is too wide is printed in parts, each with the settings."""
    settings = [_padded([printable(name), *(printable(rows[0][name]) for rows in groups)]) for name in keys]
    left = list(map(_padded, figures))
    while left:
        part = [*settings, left.pop(0)]
        while left and cell_len(_GAP.join(column[0] for column in [*part, left[0]])) <= width:
            part.append(left.pop(0))
        yield from (*(_GAP.join(cells) for cells in zip(*part, strict=True)), "")


def _padded(column: _Column) -> _Column:
    width = max(map(cell_len, column))
    return [" " * (width - cell_len(cell)) + cell for cell in column]


def _columns(name: str, groups: list[list[Plain]]) -> list[_Column]:
    """For text with few values, such as who won, the share of each."""
    values = [value for group in groups for value in group if value is not None]
    if not values:
        return []
    if any(map(is_number, values)):
        return [[printable(name), *map(_mean, groups)]]
    categories = sorted({True} if all(isinstance(value, bool) for value in values) else set(values), key=str)
    if len(categories) > _MOST_CATEGORIES or (len(categories) == 1 and name != "stopped" and categories != [True]):
        return []
    return [
        [printable(name if each is True else f"{name}={each}"), *(_share(each, group) for group in groups)]
        for each in categories
    ]


def _mean(values: list[Plain], sign: str = "") -> str:
    numbers = list(filter(is_number, values))
    if not (found := mean(numbers)):
        return "-"
    margin = found.high - found.value
    decimals = max(0, 1 - math.floor(math.log10(margin or 1)))  # two digits of the margin
    text = f"{found.value:{sign},.{decimals}f} ± {margin:,.{decimals}f}" if margin else f"{found.value:{sign},.10g}"
    return text + f" in {len(numbers):,} of them" * (len(numbers) < len(values))


def _share(category: Plain, values: list[Plain]) -> str:
    found = share(category, values)
    return f"{found.value:.0%} ({100 * found.low:.0f}-{100 * found.high:.0f})" if found else "-"


def printable(value: object) -> str:
    """A terminal would obey control characters."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in str("" if value is None else value))
