"""Runs one system under each cache mode, and sets the paper's performance model beside the result."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from contextlib import closing
from statistics import median
from typing import Any, NamedTuple

from agentlang.analysis.timing import Stopwatch, TimedDatabase, seconds_per_hit
from agentlang.cache.modes import MODES
from agentlang.compiler.loading import CompiledSystem
from agentlang.runtime.options import Options
from agentlang.runtime.reporting.trace import TraceEvent
from agentlang.runtime.run import Run

BENCH_FORMAT = 1
_MICROSECONDS = 1e6


class Trial(NamedTuple):
    compiled: CompiledSystem
    options: Options
    parameters: Mapping[str, object]
    max_rounds: int | None

    def start(self, mode: str, **more: Any) -> closing[Run]:
        options = self.options._replace(cache=self.options.cache._replace(mode=mode))
        return closing(Run(self.compiled, options, self.parameters, **more))

    def report(self, mode: str) -> dict[str, Any]:
        with self.start(mode) as run:
            run.advance(self.max_rounds)
            run.finish_lines()
            return run.report()


def compare(trial: Trial, repeat: int) -> dict[str, Any]:
    """The modes take turns, so that a change in the machine's load falls on all of them."""
    runs = [{mode: trial.report(mode) for mode in MODES} for _ in range(repeat)]
    seconds = {mode: max(median(each[mode]["seconds"] for each in runs), 1 / _MICROSECONDS) for mode in MODES}
    off, model = runs[0]["off"], _model(trial)
    modes = {}
    for mode, report in runs[0].items():
        computed = report["queries"]["evaluated"]
        modes[mode] = {
            "seconds": seconds[mode],
            "cycles_per_second": sum(agent["cycles"] for agent in report["agents"].values()) / seconds[mode],
            "computed": computed,
            "h": 1 - computed / off["queries"]["evaluated"] if off["queries"]["evaluated"] else 0.0,
            "gain": seconds["off"] / seconds[mode],
            **_prediction(mode, model, computed, seconds["off"]),
            "same_as_off": all(report[key] == off[key] for key in ("stopped", "rounds", "agents", "environments")),
        }
    errors = [agent["error"] for agent in off["agents"].values() if agent["error"]]
    return {
        "format": BENCH_FORMAT,
        "stopped": off["stopped"],
        "rounds": off["rounds"],
        "errors": errors,
        "model": model,
        "modes": modes,
    }


class _Cycles:
    """Counts the paper's query-update cycles in a trace: a run of queries, then the updates up to the next query."""

    def __init__(self) -> None:
        self.count = self.queries = self.distinct = 0
        self._asked: defaultdict[str, set[object]] = defaultdict(set)

    def hear(self, event: TraceEvent) -> None:
        asked = self._asked[event.agent]
        if event.kind == "query":
            self.count += not asked
            self.queries += 1
            self.distinct += (query := (event.text, event.position, *event.details["inputs"])) not in asked
            asked.add(query)
        elif event.kind in ("belief", "goal", "percept", "receive"):
            asked.clear()


def _model(trial: Trial) -> dict[str, float]:
    """N, K and U are per query-update cycle, and the costs are in microseconds."""
    cycles, stopwatch = _Cycles(), Stopwatch()
    with trial.start("off") as run:
        run.set_listeners([cycles.hear])
        run.advance(trial.max_rounds)
    with trial.start("off", new_database=lambda program: TimedDatabase(program, stopwatch)) as run:
        run.advance(trial.max_rounds)
        updates, count = run.queries()["updates"], max(1, cycles.count)
    return {
        "cycles": cycles.count,
        "N": cycles.queries / count,
        "K": cycles.distinct / count,
        "U": updates / count,
        "c_qry": stopwatch.query_seconds / max(1, stopwatch.queries) * _MICROSECONDS,
        "c_upd": stopwatch.write_seconds / max(1, updates) * _MICROSECONDS,
        "c_hit": seconds_per_hit(trial.options.cache) * _MICROSECONDS,
    }


def _prediction(mode: str, model: dict[str, float], computed: int, seconds_off: float) -> dict[str, float | None]:
    """The paper's equations 1, 2 and 5, with an insertion costing as much as a hit and invalidation nothing."""
    cycles, n, k, c_qry, c_hit = (model[key] for key in ("cycles", "N", "K", "c_qry", "c_hit"))
    if mode == "off" or not cycles:
        return {"p": None, "predicted_gain": 1.0}
    p = 0.0 if mode == "single" else max(0.0, 1 - computed / (k * cycles))
    uncached, cached = n * c_qry, n * c_hit + (1 - p) * k * (c_qry + c_hit)
    other_work = max(0.0, seconds_off * _MICROSECONDS / cycles - uncached)
    return {"p": p, "predicted_gain": (other_work + uncached) / (other_work + cached)}
