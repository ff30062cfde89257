"""Why an agent did an action in a run, or why it never did."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from functools import lru_cache

from agentlang.analysis.why.asking import rules_of, why_not
from agentlang.analysis.why.conditions import FindOrigins
from agentlang.analysis.why.explanation import Explanation, note
from agentlang.analysis.why.programs import ActionPattern, ProgramAction, actions_of
from agentlang.errors import Position, did_you_mean
from agentlang.runtime.agent import Agent
from agentlang.runtime.apl.agent import AplAgent
from agentlang.runtime.goal.agent import GoalAgent
from agentlang.runtime.reporting.trace import TraceEvent, source_line
from agentlang.terms.predicates import predicate_of
from agentlang.terms.printing import readable

_MOST_KEPT = 10_000
_MOST_SHOWN = 10


class _Rounds:
    """When something happened."""

    def __init__(self) -> None:
        self.count = 0
        self.rounds: list[int] = []

    def add(self, round: int) -> None:
        self.count += 1
        self.rounds += [round] * (self.rounds[-1:] != [round] and len(self.rounds) < _MOST_KEPT)

    def __str__(self) -> str:
        listed = ", ".join(map(str, self.rounds[:_MOST_SHOWN])) + ", ..." * (len(self.rounds) > _MOST_SHOWN)
        return f"{self.count:,} times, " * (self.count > 1) + f"in round{'s' * (len(self.rounds) > 1)} {listed}"


class ActionHistory:
    """Listens to one agent from the start of a run, and keeps what bears on one action."""

    def __init__(self, pattern: ActionPattern) -> None:
        self._pattern = pattern
        self._matches = lru_cache(_MOST_KEPT)(pattern.matches_text)
        self._visited: set[Position] = set()
        self._fired: Counter[Position] = Counter()
        self._last_fired: dict[Position, int] = {}
        self._tries: dict[Position, dict[tuple[str, str], _Rounds]] = {}
        """By the action's place, and then by its text and why it failed."""
        self._refusal = ""
        self.done = _Rounds()

    def visit(self, at: Position) -> None:
        self._visited.add(at)

    def hear(self, event: TraceEvent) -> None:
        at = event.position
        if event.kind == "rule" and at:
            self._fired[at] += 1
            self._last_fired[at] = event.round
        elif event.kind == "warning":  # GOAL counts an action as done although its world refused it
            self._refusal = event.text.partition(" failed in the environment: ")[2]
        elif event.kind == "action" and at:
            refusal, self._refusal = self._refusal, ""
            if event.details["result"] != "waiting" and (self._pattern.name in event.text or event.details["reason"]):
                self._add(event, at, refusal)

    def _add(self, event: TraceEvent, at: Position, refusal: str) -> None:
        failure = "" if event.details["result"] == "done" else event.details["reason"] or "it failed"
        failure = f"the environment refused it: {refusal}" if refusal else failure
        tries, is_wanted = self._tries.setdefault(at, {}), self._matches(event.text)
        if (event.text, failure) in tries or len(tries) < (_MOST_KEPT if is_wanted else 10 * _MOST_SHOWN):
            tries.setdefault((event.text, failure), _Rounds()).add(event.round)
        if is_wanted and not failure:
            self.done.add(event.round)

    def explain(self, agent: Agent, origins: FindOrigins) -> Explanation:
        pattern, everything = self._pattern, actions_of(agent)
        named = [action for action in everything if pattern.has_name_of(action.term)]
        root = Explanation("action", pattern.text, self.done.count > 0)
        root.note = f"done {self.done}" if root.holds else "never done"
        if not named:
            names = {predicate_of(action.term).name for action in everything}
            root.note += f": no rule has this action{did_you_mean(pattern.name, names)}"
        fitting = [action for action in named if pattern.may_match(action.term) or self._done_at(action)]
        for action in [each for each in fitting if self._done_at(each) or not root.holds] or named:
            root._children.append(self._of_action(agent, action, origins, {action.rule}))
        return root

    def _done_at(self, action: ProgramAction) -> dict[str, _Rounds]:
        tries = self._tries.get(action.at, {})
        return {text: rounds for (text, failure), rounds in tries.items() if not failure and self._matches(text)}

    def _of_action(self, agent: Agent, action: ProgramAction, origins: FindOrigins, seen: set[Position]) -> Explanation:
        node = Explanation("rule", source_line(action.rule), False, action.rule)
        tries = self._tries.get(action.at, {})
        if done := self._done_at(action):
            node.holds, node.note = True, "it chose the action"
            node._children = list(_listed({(text, ""): rounds for text, rounds in done.items()}, action.at))
        elif failed := {key: rounds for key, rounds in tries.items() if self._matches(key[0])}:
            reasons = dict.fromkeys(failure for _, failure in failed)
            node.note = (
                "its precondition never held" if "its precondition does not hold" in reasons else "it always failed"
            )
            node._children = [*_listed(failed, action.at), *self._now(agent, action.rule, origins)]
        elif tries:
            node.note, node._children = "it was chosen only with other arguments", list(_listed(tries, action.at))
        elif not self._pattern.may_match(action.term) and len(seen) == 1:
            node.note = f"it has other arguments: {readable(action.term)}"
        else:
            self._never_chosen(node, agent, action, origins, seen)
        return node

    def _never_chosen(
        self, node: Explanation, agent: Agent, action: ProgramAction, origins: FindOrigins, seen: set[Position]
    ) -> None:
        rule = action.rule
        if self._fired[rule] or rule not in rules_of(agent):
            node.note = "it started, but never got as far as this action"
            earlier = [each for each in actions_of(agent) if each.rule == rule and each.at.offset < action.at.offset]
            for each in earlier:
                node._children += _listed(
                    {key: at for key, at in self._tries.get(each.at, {}).items() if key[1]}, each.at
                )
        elif rule in self._visited:
            node.note, node._children = "its condition never held", self._now(agent, rule, origins)
        else:
            node.note, causes = self._unreached(agent, rule)
            for cause in causes:
                if cause.rule not in seen and len(seen) < _MOST_SHOWN:
                    seen.add(cause.rule)
                    node._children.append(self._of_cause(agent, cause, origins, seen))

    def _of_cause(self, agent: Agent, cause: ProgramAction, origins: FindOrigins, seen: set[Position]) -> Explanation:
        node = Explanation("rule", source_line(cause.rule), False, cause.rule)
        if count := self._fired[cause.rule]:
            node.holds, node.note = True, f"it fired {count:,} times, last in round {self._last_fired[cause.rule]:,}"
        else:
            self._never_chosen(node, agent, cause, origins, seen)
        return node

    def _unreached(self, agent: Agent, at: Position) -> tuple[str, list[ProgramAction]]:
        """Says why a rule was never tried, and gives the rules on which that turned."""
        if not isinstance(agent, GoalAgent):
            assert isinstance(agent, AplAgent)
            heads = [rule.head for rule in agent.active.program.syntax.pcrules if rule.at == at and rule.head]
            name = str(heads[0][0]) if heads else ""
            if name in ("message", "event"):
                return f"it was never reached: no {name} matched its head, or an earlier rule took it", []
            callers = [each for each in actions_of(agent) if predicate_of(each.term).name == name]
            return "it was never reached: no call matched its head, or an earlier rule took it", callers
        program = agent.program
        module, path = next(found for rule, found in program.path_to.items() if rule.at == at)
        block = path[-2].block if len(path) > 1 else module.block
        assert block
        if any(rule.at in self._visited for rule in block.rules):
            first = [rule for rule in block.rules if self._fired[rule.at]]
            return "it was never reached: another rule always acted first", [_as_cause(rule.at) for rule in first]
        if len(path) > 1:
            return "it was never reached: its outer rule never applied", [_as_cause(path[-2].at)]
        calling = [
            rule
            for rule in program.rules
            if any(each.kind == "module" and each.module is module for each in rule.actions)
        ]
        return f"it was never reached: {module.name} never ran", [_as_cause(rule.at) for rule in calling]

    def _now(self, agent: Agent, rule: Position, origins: FindOrigins) -> list[Explanation]:
        if rule not in rules_of(agent):
            return []
        verdict = why_not(agent, rule, origins=origins)
        return [note(f"Now: {verdict.text}", None, verdict.children)]


def _as_cause(rule: Position) -> ProgramAction:
    return ProgramAction("", rule, rule)


def _listed(tries: dict[tuple[str, str], _Rounds], at: Position) -> Iterator[Explanation]:
    for (text, failure), rounds in list(tries.items())[:_MOST_SHOWN]:
        yield Explanation(
            "action",
            text,
            not failure,
            at,
            note=f"{'tried' if failure else 'done'} {rounds}" + f": {failure}" * bool(failure),
        )
    if len(tries) > _MOST_SHOWN:
        yield note("and more")
