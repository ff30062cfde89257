"""Gives a tested agent its life of `do`s, and asks the test's conditions at each of its checkpoints."""

from __future__ import annotations

from typing import NamedTuple

from agentlang.compiler.builtins import Indicator
from agentlang.compiler.frames import Frame
from agentlang.compiler.goal.rules import ORDERS, Action, Module
from agentlang.errors import Position, RunError
from agentlang.runtime.agent import AGENT_ERRORS, as_run_error
from agentlang.runtime.goal.actions import show_action
from agentlang.runtime.goal.agent import GoalAgent
from agentlang.runtime.goal.modules import ModuleCall, Run, run_role
from agentlang.runtime.goal.state import Interruption
from agentlang.terms.model import Term, Var
from agentlang.terms.printing import writeq
from agentlang.test2g import syntax
from agentlang.test2g.checks import Bindings, Check, as_last_action
from agentlang.test2g.compiling import AgentTest, Requirement, indicator_of, is_part_of_test


class Checkpoint(NamedTuple):
    description: str
    at: Position | None
    round: int


class Failure(NamedTuple):
    requirement: syntax.Requirement
    bindings: list[dict[str, str]]
    checkpoint: Checkpoint
    """Where it failed. For leadsto, that is where the first unpaid debt arose."""


class _Watch:
    """An `in` condition that has neither passed nor failed."""

    def __init__(self, requirement: Requirement) -> None:
        self.requirement = requirement
        self.last_answers: set[Bindings] = set()
        self.debts: dict[Bindings, Checkpoint] = {}


class Monitor:
    def __init__(self, agent: GoalAgent, test: AgentTest) -> None:
        self.agent = agent
        self.failures: list[Failure] = []
        self.entered: set[Indicator] = set()
        self.have_left: set[Indicator] = set()
        self.has_acted = False
        """Whether it has done any action since its first `do` began."""
        self.untils_met: set[Position] = set()
        self.leadstos_asked: set[Position] = set()
        """Those whose left side has had an answer."""
        self.timed_out = False
        self.is_finished = False
        self.error = agent.error
        """What stopped it, its shutdown aside."""
        self._test = test
        self._watches: list[_Watch] = []
        self._last_action: Term | None = None
        self._until: Check | None = None
        agent.watcher = self
        agent.replace_life(self._life())

    def _life(self) -> Run:
        agent = self.agent
        agent.quiet = not agent.perception.refresh()
        yield from run_role(agent, "init")
        yield from run_role(agent, "event")
        self.has_acted = False
        for step in self._test.steps:
            self._until = step.until
            yield ModuleCall(step.module, (), ORDERS["linear"], [], starts_cycles=True)

    def time_out(self) -> None:
        """Between two rounds, when the agent waits for a cycle or sleeps."""
        if not self.is_finished:
            self.timed_out = True
            self.agent.interrupt()

    def break_off(self, error: RunError) -> None:
        """Ends the test in the middle of a round, where its conditions cannot be asked."""
        if not self.is_finished:
            self.is_finished, self.timed_out, self.error = True, True, error

    # What the agent tells its watcher.

    def cycle_started(self) -> None:
        self._last_action = None

    def entering(self, module: Module, frame: Frame) -> None:
        if is_part_of_test(module):
            return
        here, key = self._checkpoint(f"the entry of {module.name}", module.at), indicator_of(module)
        self._ask_watches(here)
        if key not in self.entered:
            self.entered.add(key)
            self._ask_boundary("pre", key, here)
            requirements = self._test.requirements.get(key, ())
            self._watches += [_Watch(each) for each in requirements if each.syntax.kind not in ("pre", "post")]
        self._ask_until()

    def left(self, module: Module) -> None:
        if not is_part_of_test(module):
            here = self._checkpoint(f"the exit of {module.name}", module.at)
            self.have_left.add(indicator_of(module))
            self._ask_watches(here)
            self._ask_boundary("post", indicator_of(module), here)
            self._ask_until()

    def performed(self, action: Action, frame: Frame) -> None:
        self.has_acted |= action.kind != "module"
        self._last_action = as_last_action(action, frame) or self._last_action
        for _ in range(2 if action.kind == "specified" else 1) if self._watches else ():
            self._ask_watches(self._checkpoint(show_action(action, frame), action.at))
        self._ask_until()

    def ended(self) -> None:
        self.is_finished, self.error = True, self.agent.error
        self._ask_watches(
            self._checkpoint("the timeout" if self.timed_out else "the end of the test", None), final=True
        )

    # The conditions.

    def _checkpoint(self, description: str, at: Position | None) -> Checkpoint:
        return Checkpoint(description, at, self.agent.platform.clock.round)

    def _answers(self, check: Check, outer: Bindings = ()) -> list[Bindings]:
        try:
            return check.answers(self.agent, self._last_action, outer)
        except AGENT_ERRORS as error:
            fault = as_run_error(error, check.at)
            self.agent.warn(f"{fault.message}, so this check has no answer", fault.position or check.at)
            return []

    def _ask_until(self) -> None:
        if self._until and self._answers(self._until):
            self.untils_met.add(self._until.at)
            raise Interruption

    def _ask_boundary(self, kind: str, module: Indicator, here: Checkpoint) -> None:
        for each in self._test.requirements.get(module, ()):
            has_failed = any(failure.requirement is each.syntax for failure in self.failures)
            if each.syntax.kind == kind and not has_failed and not self._answers(each.check):
                self._fail(each, [], here)

    def _ask_watches(self, here: Checkpoint, *, final: bool = False) -> None:
        self._watches = [watch for watch in self._watches if not self._is_settled(watch, here, final=final)]

    def _is_settled(self, watch: _Watch, here: Checkpoint, *, final: bool) -> bool:
        requirement = watch.requirement
        if requirement.consequence:
            self._follow_debts(watch, requirement.consequence, here, final=final)
            return final
        kind, found = requirement.syntax.kind, self._answers(requirement.check)
        if kind == "eventually" and not final:
            return bool(found)
        if has_failed := bool(found) == (kind == "never"):
            self._fail(requirement, found, here)
        return has_failed

    def _follow_debts(self, watch: _Watch, consequence: Check, here: Checkpoint, *, final: bool) -> None:
        watch.debts = {debt: since for debt, since in watch.debts.items() if not self._answers(consequence, debt)}
        if final:
            if watch.debts:
                self._fail(watch.requirement, list(watch.debts), next(iter(watch.debts.values())))
            return
        found = self._answers(watch.requirement.check)
        if set(found) != watch.last_answers:
            watch.last_answers = set(found)
            for answer in found:
                self.leadstos_asked.add(watch.requirement.syntax.at)
                watch.debts.setdefault(answer, here)

    def _fail(self, requirement: Requirement, answers: list[Bindings], where: Checkpoint) -> None:
        bindings = [
            {
                name: writeq(value)
                for name, value in zip(requirement.check.names, answer, strict=True)
                if not isinstance(value, Var)
            }
            for answer in answers
        ]
        self.failures.append(Failure(requirement.syntax, [each for each in bindings if each], where))
