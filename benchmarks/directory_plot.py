"""Draws the results of the directory experiments."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MultipleLocator, PercentFormatter, StrMethodFormatter

_COLOURS = {"plain": "#0072b2", "snooping": "#d55e00", "inverted": "#009e73", "no push": "#777777"}
_STYLE = {
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    # Text stays text, for a small file; and ids are salted alike, for the same file every time.
    "svg.fonttype": "none",
    "svg.hashsalt": "directory",
}


class Curve(NamedTuple):
    x: Sequence[float]
    y: Sequence[float]


def plot(
    path: Path,
    over_time: Mapping[str, Curve],
    trade_off: Mapping[str, tuple[float, float]],
    replacements: Mapping[str, Curve],
) -> None:
    """Each mapping is keyed by protocol, as in "plain, wide"."""
    with rc_context(_STYLE):
        figure = Figure(figsize=(11, 3.6), layout="constrained")
        left, middle, right = figure.subplots(1, 3)
        _curves(left, over_time)
        left.set(title="Validity over time", xlabel="turn", ylabel="valid entries")
        left.legend(loc="lower left")
        _points(middle, trade_off)
        middle.set(title="Validity against cost", xlabel="messages per move", ylabel="valid entries at the end")
        middle.legend(loc="lower right")
        _curves(right, replacements, marker="o")
        right.set(title="Cost of replacements", xlabel="replacements per move", ylabel="messages per move")
        right.set(xscale="log", yscale="log")
        middle.sharey(left)
        left.set_ylim(top=1.015)
        left.yaxis.set_major_locator(MultipleLocator(0.05))
        left.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
        for axis in (middle.xaxis, right.xaxis, right.yaxis):
            axis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
        figure.savefig(path, metadata={"Date": None, "Creator": None})


def _curves(axes: Axes, curves: Mapping[str, Curve], marker: str = "") -> None:
    for protocol, curve in curves.items():
        family, _, variant = protocol.partition(", ")
        line = "--" if variant == "narrow" else "-"
        axes.plot(*curve, line, color=_COLOURS[family], label=protocol, marker=marker, markersize=4)


def _points(axes: Axes, points: Mapping[str, tuple[float, float]]) -> None:
    families: dict[str, list[tuple[float, float]]] = {}
    for protocol, point in points.items():
        family, _, variant = protocol.partition(", ")
        families.setdefault(family, []).append(point)
        offset, side = ((0, 5), "right") if family == "snooping" else ((6, -5), "left")
        axes.annotate(variant, point, offset, textcoords="offset points", ha=side, color=_COLOURS[family], size=7)
    for family, members in families.items():
        axes.plot(*zip(*members, strict=True), "o-", color=_COLOURS[family], label=family, markersize=4)
    axes.set(xscale="log", xlim=(10, 20_000))
