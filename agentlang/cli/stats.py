"""The tables of run --stats and run --profile."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from agentlang.cli.tables import print_table
from agentlang.knowledge.system_knowledge import QueryCount
from agentlang.runtime.run import Run

_LONGEST_QUERY = 70
_LONGEST_RULE = 50


def show_figures(run: Run, *, stats: bool, profile: dict[str, list[dict[str, Any]]] | None) -> None:
    if stats:
        _show_stats(run)
    if profile:
        _show_profile(profile["rules"], profile["predicates"])


def _show_profile(rules: list[dict[str, Any]], predicates: list[dict[str, Any]]) -> None:
    def figures(row: dict[str, Any]) -> tuple[object, ...]:
        return f"{1000 * row['seconds']:,.1f}", row["inferences"], row["calls"], row["hits"]

    rows = [
        (
            f"{Path(each['position']['file']).name}:{each['position']['line']}",
            _shortened(each["rule"], _LONGEST_RULE),
            *figures(each),
            each["fired"] or "never",
        )
        for each in rules
    ]
    print_table(("at", "rule", "ms", "inferences", "calls", "hits", "fired"), rows, text_columns=2)
    print_table(
        ("predicate", "ms", "inferences", "calls", "hits"), [(each["predicate"], *figures(each)) for each in predicates]
    )


def _shortened(text: str, longest: int) -> str:
    return text if len(text) <= longest else text[: longest - 3] + "..."


def _show_stats(run: Run) -> None:
    totals: dict[tuple[str, int, str, str], QueryCount] = {}
    for each in run.query_counts():
        where = f"{Path(each.at.file).name}:{each.at.line}" if each.at else "prove/2"
        key = (each.at.file, each.at.offset, where, each.label) if each.at else ("~", 0, where, "")
        total = totals.get(key)
        totals[key] = each.plus(total) if total else each
    rows = []
    for (*_, where, _), each in sorted(totals.items(), key=lambda item: item[0][:2]):
        label = each.label if each.at else f"subgoals ({each.nodes:,} nodes)"
        label = _shortened(label, _LONGEST_QUERY)
        if each.hits + each.computed or not each.at:
            rows.append(
                (where, label, each.hits, each.computed, _rate(each.hits, each.computed, volatile=each.volatile))
            )
    for name, world in run.worlds.items():
        for block in world.cached_blocks():
            label = f"block {block.name} (now {'on' if block.is_on else 'off'})"
            rows.append((name, label, block.hits, block.computed, _rate(block.hits, block.computed)))
    print_table(("site", "query", "hits", "computed", "hit rate"), rows, text_columns=2)


def _rate(hits: int, computed: int, *, volatile: bool = False) -> str:
    return "volatile" if volatile and not hits else f"{hits / max(1, hits + computed):.0%}"
