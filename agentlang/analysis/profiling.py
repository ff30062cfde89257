"""A profile: what each rule and each predicate costs in Prolog. The probes of probes.pl report here."""

from __future__ import annotations

from collections import Counter, defaultdict
from time import perf_counter
from typing import Any

from agentlang.analysis.timing import TimedDatabase
from agentlang.analysis.why.programs import programs_of, rule_of_each_place
from agentlang.compiler.apl.program import AplProgram
from agentlang.errors import Position
from agentlang.prolog import engine
from agentlang.prolog.database import Database
from agentlang.prolog.program import PrologProgram
from agentlang.runtime.reporting.trace import TraceEvent, source_line
from agentlang.runtime.run import Run
from agentlang.terms.predicates import Predicate


class _Cost:
    __slots__ = ("inferences", "seconds")

    def __init__(self) -> None:
        self.seconds = 0.0
        self.inferences = 0


class Profiler:
    """Made before the run, since probes go in as its program is translated. A process has one at a time."""

    def __init__(self) -> None:
        self._of_place: dict[Position | None, _Cost] = defaultdict(_Cost)
        self._of_predicate: dict[str, _Cost] = defaultdict(_Cost)
        self._calls: Counter[str] = Counter()
        self._visits: Counter[Position] = Counter()
        self._started: set[Position] = set()
        """The 2APL steps that were tried. An initial plan counts as a rule that fires once."""
        self._hits: Counter[Position | None] = Counter()
        self._fired: Counter[Position | None] = Counter()
        self._at: Position | None = None
        self._place = self._of_place[None]
        self._running = self._of_predicate[""]
        self._moment = 0.0
        self._inferences = self._probe_cost = 0
        with engine.locked():
            engine.call("set_profiler", self)
            for _ in range(2):  # the first call may have to load a library
                engine.call("probe_twice")
            self._probe_cost = self._last_difference
        self._of_place.clear()

    def new_database(self, program: PrologProgram) -> Database:
        return TimedDatabase(program, self)

    def probe(self, inferences: int, running: str, callee: str) -> int:
        self._charge(inferences)
        self._running = self._of_predicate[running]
        self._calls[callee] += 1
        self._inferences += self._probe_cost
        self._moment = perf_counter()
        return self._probe_cost

    def _charge(self, inferences: int) -> None:
        seconds, self._last_difference = perf_counter() - self._moment, max(0, inferences - self._inferences)
        self._inferences = inferences
        for cost in (self._running, self._place):
            cost.seconds += seconds
            cost.inferences += self._last_difference

    def start(self) -> None:
        self._running, self._place = self._of_predicate[""], self._of_place[self._at]
        self._inferences, self._moment = engine.call("inferences"), perf_counter()

    def stop(self, *, is_query: bool) -> None:
        now = perf_counter()
        inferences = engine.call("inferences")
        self._moment += perf_counter() - now
        self._charge(inferences)

    def visit(self, agent: str, at: Position, plan: object) -> None:
        self._at = at
        if plan is None:
            self._visits[at] += 1
        else:
            self._started.add(at)

    def hear(self, event: TraceEvent) -> None:
        if event.kind == "query":
            self._hits[self._at] += event.details["outcome"] == "hit"
        elif event.kind == "rule":
            self._at = event.position
            self._fired[event.position] += 1
        elif event.kind == "action" and event.details["result"] == "done" and event.text[:1].isupper():
            self._fired[self._at] += self._at != event.position  # a 2APL belief update
        elif event.kind in ("percept", "receive"):
            self._at = None

    def finish(self, run: Run) -> dict[str, list[dict[str, Any]]]:
        """Ends the profile, and gives it as JSON data."""
        with engine.locked():
            engine.call("set_profiler", 0)
            hits = {_name(each): count for each, count in run.knowledge.memo_hits().items()}
        programs = programs_of(run.compiled)
        theories = [each.theory() if isinstance(each, AplProgram) else each.theory for each in programs]
        derived = [_name(rule.predicate) for theory in theories for rule in theory.rules]
        predicates = [
            {
                "predicate": name,
                **_figures([self._of_predicate[name]]),
                "calls": self._calls[name],
                "hits": hits.get(name, 0),
            }
            for name in dict.fromkeys([*derived, *self._calls])
            if name
        ]
        places: dict[Position, list[Position]] = defaultdict(list)
        for place, rule in {
            place: rule for each in programs for place, rule in rule_of_each_place(each).items()
        }.items():
            places[rule].append(place)
        rules = [self._rule(rule, own) for rule, own in places.items()]
        return {"rules": _by_cost(rules), "predicates": _by_cost(predicates)}

    def _rule(self, at: Position, places: list[Position]) -> dict[str, Any]:
        return {
            "rule": source_line(at),
            "position": {"file": at.file, "line": at.line, "column": at.column},
            **_figures([self._of_place[each] for each in places]),
            "calls": self._visits[at],
            "hits": sum(self._hits[each] for each in places),
            "fired": self._fired[at] if at in self._visits else int(at in self._started),
        }


def _name(predicate: Predicate) -> str:
    return f"{predicate.name}/{predicate.arity}"


def _figures(costs: list[_Cost]) -> dict[str, float]:
    return {
        "seconds": round(sum(each.seconds for each in costs), 6),
        "inferences": sum(each.inferences for each in costs),
    }


def _by_cost(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    return sorted(rows, key=lambda row: (-row["seconds"], -row["calls"]))
