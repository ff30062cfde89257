"""Breakpoints: on a line, a round, a message, an action, and a query that becomes true. Each can be for one agent."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import PurePath
from typing import NamedTuple

from agentlang.analysis.why.programs import (
    ActionPattern,
    actions_in,
    may_add_any_fact,
    programs_of,
    rule_of_each_place,
)
from agentlang.analysis.why.subject import Subject, agent_named, unknown_goals
from agentlang.compiler.apl.program import AplProgram
from agentlang.compiler.questions import Question
from agentlang.errors import LoadError, Position, RunError, Source, did_you_mean
from agentlang.knowledge.inspection import ask
from agentlang.runtime.reporting.trace import TraceEvent
from agentlang.runtime.run import Run
from agentlang.terms.model import Term, Var
from agentlang.terms.predicates import predicate_of

_FOR_AGENT = re.compile(r"(?P<what>.*\S)\s+for\s+(?P<agent>[^\s'\"()]+)", re.DOTALL)
_PLACE = re.compile(r"(?:(?P<file>.+):)?(?P<line>[0-9]{1,9})")
_WORDED = re.compile(r"(?P<kind>round)\s+[0-9]{1,18}|(?P<event>message|action)(?:\s+[^\s=].*)?", re.DOTALL)


class Breakpoint(NamedTuple):
    kind: str
    """line, round, message, action or query."""
    text: str
    """The query, the term of a message or an action, or the end of a file's path. It may be empty, for any."""
    number: int = 0
    agent: str | None = None

    def covers(self, file: str, line: int) -> bool:
        parts = PurePath(self.text).parts
        return (
            self.kind == "line" and line == self.number and (not parts or PurePath(file).parts[-len(parts) :] == parts)
        )

    def __str__(self) -> str:
        if self.kind == "line" and self.text:
            what = f"{PurePath(self.text).name}:{self.number}"
        else:
            what = self.text if self.kind == "query" else f"{self.kind} {self.number or self.text}".strip()
        return what + f" for {self.agent}" * bool(self.agent)


class Breakpoints:
    """Belongs to the thread that runs the program. Others may read `all`, which is replaced and never changed."""

    def __init__(self, run: Run, last_round: int) -> None:
        self.all: tuple[Breakpoint, ...] = ()
        self._run = run
        self._last_round = last_round
        self._programs = programs_of(run.compiled)
        updates = {
            each.at
            for program in self._programs
            if isinstance(program, AplProgram)
            for each in program.syntax.beliefupdates
        }
        self._places = [at for program in self._programs for at in rule_of_each_place(program) if at not in updates]
        self._patterns: dict[Breakpoint, ActionPattern] = {}
        self._holders: dict[Breakpoint, set[str]] = {}
        """The agents for which each query held when they were last asked."""
        self._questions: dict[tuple[str, str], Question] = {}
        self._changed: dict[str, None] = {}
        self._last_place: dict[str, Position] = {}

    def sources(self) -> list[Source]:
        """The files that hold the agents' rules, steps, queries and Prolog rules."""
        theories = dict.fromkeys(agent.state.theory for agent in self._run.agents.values())
        places = [each.at for theory in theories for each in theory.sites.conditions]
        places += [each.at for theory in theories for each in theory.sites.writes]
        places += [each.at for theory in theories for each in theory.rules]
        return list({at.file: at.source for at in self._places + places}.values())

    def parse(self, text: str) -> Breakpoint:
        """Reads a breakpoint, and refuses one that could never fire."""
        text, agent = text.strip(), None
        if only := _FOR_AGENT.fullmatch(text):
            text, agent = only["what"], only["agent"]
            if not self._run.worlds or did_you_mean(agent, self._run.agents):  # a world may yet bring its entity
                agent_named(agent, self._run)
        if place := _PLACE.fullmatch(text):
            point = Breakpoint("line", place["file"] or "", int(place["line"]), agent)
        elif not (worded := _WORDED.fullmatch(text)):
            point = Breakpoint("query", text, 0, agent)
        elif worded["kind"]:
            point = Breakpoint("round", "", int(text.split()[1]), agent)
        else:
            point = Breakpoint(worded["event"], text.removeprefix(worded["event"]).strip(), 0, agent)
        if objection := next(self._objections(point), None):
            raise LoadError(objection)
        return point

    def _objections(self, point: Breakpoint) -> Iterator[str]:
        if point.kind == "line":
            names = [PurePath(at.file).name for at in self._places]
            if not point.text or any(point.covers(each.name, point.number) for each in self.sources()):
                if not any(point.covers(at.file, at.line) for at in self._places):
                    yield f"there is no rule or action at {point._replace(agent=None)}"
            elif not (point.text.lower().endswith(".2apl") and (self._run.compiled.folder / point.text).is_file()):
                yield f"the program has no file {point.text} with rules{did_you_mean(point.text, names)}"
        elif point.kind == "round":
            if not self._run.round < point.number <= self._last_round:
                yield (
                    "the run is past that round; g goes back to it"
                    if point.number <= self._run.round
                    else "the run stops before that round"
                )
        elif point.kind == "query":
            subjects = [Subject(agent) for name, agent in self._run.agents.items() if point.agent in (None, name)]
            misspelt = [next(each.misspellings(each.question(point.text)), "") for each in subjects]
            if misspelt and all(misspelt) and not any(map(may_add_any_fact, self._programs)):
                yield from [misspelt[0]] * (not self._is_known_to_a_module(subjects[0].question(point.text)))
        elif point.text or point.kind == "message":
            yield from self._objections_to_term(point)

    def _is_known_to_a_module(self, question: Question) -> bool:
        """Whether a program that no agent runs yet has all the question's predicates."""
        theories = [each.theory() if isinstance(each, AplProgram) else each.theory for each in self._programs]
        return any(not any(unknown_goals(question, theory)) for theory in theories)

    def _objections_to_term(self, point: Breakpoint) -> Iterator[str]:
        actions = [action for program in self._programs for action in actions_in(program)]
        terms: list[Term] = [each.term for each in actions]
        if point.kind == "message":
            terms = [each.message for each in actions if each.message is not None]
        pattern = ActionPattern(point.text) if point.text else None
        if not any(pattern is None or isinstance(term, Var) or pattern.may_match(term) for term in terms):
            names = [predicate_of(term).name for term in terms]
            what = "sends such a message" if point.kind == "message" else "has such an action"
            name = pattern.name if pattern else ""
            yield f"no rule {what}" + (" with these arguments" if name in names else did_you_mean(name, names))

    def add(self, point: Breakpoint) -> None:
        if point in self.all:
            return
        if point.kind == "query":
            self._holders[point] = {name for name in self._run.agents if self._holds(point, name)}
        elif point.text and point.kind != "line":
            self._patterns[point] = ActionPattern(point.text)
        self.all += (point,)

    def remove(self, point: Breakpoint) -> None:
        self.all = tuple(each for each in self.all if each != point)
        self._holders.pop(point, None)

    def toggle_line(self, file: str, line: int) -> None:
        there = [each for each in self.all if each.covers(file, line)]
        for point in there:
            self.remove(point)
        if not there:
            self.add(self.parse(f"{file}:{line}"))

    def need_trace(self) -> bool:
        return any(point.kind != "round" for point in self.all)

    def next_round(self, after: int) -> Breakpoint | None:
        later = [point for point in self.all if point.kind == "round" and point.number > after]
        return min(later, key=lambda point: point.number, default=None)

    def state_changed(self, *agents: str) -> None:
        self._changed.update(dict.fromkeys(agents))

    def reached_by(self, event: TraceEvent, owner: str) -> str | None:
        """Gives what to say if a rule, an action or a message is at a breakpoint."""
        at, last = event.position, self._last_place.get(event.agent)
        is_on_line = at is not None and event.kind != "send"
        if at and is_on_line:
            self._last_place[event.agent] = at
            # Going on along a line, as from a rule to its action, is not reaching it again.
            is_on_line = not (last and last.source is at.source and last.line == at.line and last.offset < at.offset)
        for point in self.all:
            if point.agent not in (None, owner, event.details.get("to")):
                continue
            if at and is_on_line and point.covers(at.file, at.line):
                return f"Breakpoint at {PurePath(at.file).name}:{at.line}"
            is_done = event.kind == "action" and event.details["result"] == "done"
            is_of_kind = (point.kind, event.kind) == ("message", "send") or (point.kind == "action" and is_done)
            if is_of_kind and (not point.text or self._patterns[point].matches_text(event.text)):
                return f"Breakpoint: {owner} " + (
                    f"does {event.text}" if is_done else f"sends {event.text} to {event.details['to']}"
                )
        return None

    def query_turned_true(self) -> tuple[str, str] | None:
        """The agent, and what to say. Only agents whose state has changed are asked."""
        changed, self._changed = self._changed, {}
        found = []
        for point, holders in self._holders.items():
            for name in changed:
                try:
                    holds = self._holds(point, name)
                except RunError as error:
                    found.append((name, f"The breakpoint {point} cannot be checked: {error.message}"))
                    continue
                if not holds:
                    holders.discard(name)
                elif name not in holders:
                    holders.add(name)
                    found.append((name, f"Breakpoint: {point.text} became true"))
        return found[0] if found else None

    def _holds(self, point: Breakpoint, name: str) -> bool:
        if point.agent not in (None, name):
            return False
        subject, key = Subject(self._run.agents[name]), (point.text, name)
        if key not in self._questions:
            self._questions[key] = subject.question(point.text)
        return bool(ask(subject.state, self._questions[key], most=1))
