"""The state of a 2APL module. An agent is its top module and those that it creates; cycle.py runs them."""

from __future__ import annotations

from enum import Enum, auto

from agentlang.compiler.apl.program import AplProgram
from agentlang.compiler.apl.steps import Body, CallRule, Procedure, Step
from agentlang.compiler.apl.system import AplSystem
from agentlang.compiler.frames import Frame
from agentlang.compiler.theory import Clauses, Theory, without_repeats
from agentlang.errors import Position, RunError
from agentlang.limits import MAX_PLANS
from agentlang.runtime.agent import Agent
from agentlang.runtime.apl.goal_rules import GoalRules
from agentlang.runtime.apl.plan import Plan
from agentlang.runtime.mail import Mailbox, Message
from agentlang.runtime.platform import Platform
from agentlang.runtime.reporting.trace import Tracer, source_line
from agentlang.runtime.worlds.world import World
from agentlang.terms.model import Term


class Outcome(Enum):
    """What came of one step of a plan."""

    DONE = auto()
    """The item is finished, and the cycle drops it."""
    REPLACED = auto()
    """Other steps are now first in the plan."""
    OPENED = auto()
    """The item was replaced by its contents, which does not count as a step."""
    FAILED = auto()
    WAITING = auto()
    """The item is to be tried again, and has not failed."""
    SUSPENDED = auto()
    """A module now runs, and the owner's cycle ends."""


class ModularAgent(Agent):
    """What the modules of one agent share."""

    active: Module
    """The module that gets the agent's cycles."""

    def __init__(self, name: str, system: AplSystem, worlds: dict[str, World], platform: Platform) -> None:
        super().__init__(name, platform.options, platform.clock, platform.mail, platform.reporter)
        self.system = system
        self.worlds = worlds
        self.platform = platform
        self.module_count = 0


class Execution:
    """A module's owner, with the step and the plan that wait for the module."""

    def __init__(self, owner: Module, step: Step, plan: Plan) -> None:
        self.owner = owner
        self.step = step
        self.plan = plan


class Module(Mailbox):
    """A running 2APL module, with its own beliefs, goals, plans, messages, events and inner modules."""

    def __init__(self, name: str, agent: ModularAgent, program: AplProgram, theory: Theory) -> None:
        self.name = name
        self.agent = agent
        self.program = program
        self.state = agent.platform.knowledge.new_state(theory, agent)
        self.goal_rules = GoalRules(program.goal_rules, self.state) if program.goal_rules else None
        self.plans: list[Plan] = []
        self.failed_plans: list[Plan] = []
        self.messages: list[Message] = []
        self.events: list[tuple[Term, str]] = []
        self.modules: dict[str, Module] = {}
        self.execution: Execution | None = None
        self.tracer: Tracer | None = None
        agent.platform.mail.mailboxes[name] = self

    def start(self, more_beliefs: list[tuple[Clauses, bool]]) -> None:
        files = [(self.program.beliefs, False), *more_beliefs]
        for clauses, (_, hidden) in zip(without_repeats([each for each, _ in files]), files, strict=True):
            self.state.beliefs.load(clauses, hidden=hidden)
        for atoms, at in self.program.goals:
            self.state.goals.adopt(atoms, at)
        self.plans += [Plan(body, (), body.code.step.at) for body in self.program.plans if body.code]

    def add_plan(self, plan: Plan) -> None:
        if len(self.plans) >= MAX_PLANS:
            raise RunError(f"{self.name} has more plans than the limit of {MAX_PLANS:,}", plan.at)
        self.plans.append(plan)

    def choose(
        self, procedure: Procedure[CallRule], args: Frame, open_call: Term | None
    ) -> tuple[CallRule, Frame] | None:
        """The first PC rule whose head unifies and whose guard holds. `open_call` is the call, if it is not ground."""
        for rule in procedure.candidates(args) if open_call is None else procedure.rules:
            frame = rule.head.match(args) if open_call is None else rule.head.unify(open_call)
            if frame is not None and self.tracer:
                self.tracer.visiting(rule.at)
            if frame is not None and (frame := self.state.queries.solve(rule.guard, frame)) is not None:
                self.trace_rule(rule.at, rule.body, frame)
                return rule, frame
        return None

    def trace_rule(self, at: Position, body: Body, frame: Frame) -> None:
        if self.tracer:
            self.tracer.rule_fired(source_line(at), at, body.scope, frame)

    def receive(self, message: Message) -> None:
        if not self.agent.ended:
            self.messages.append(message)
            self._wake()

    def receive_event(self, event: Term, environment: str) -> None:
        if not self.agent.ended:
            self.events.append((event, environment))
            self._wake()

    def _wake(self) -> None:
        if self.agent.active is self:
            self.agent.platform.scheduler.wake(self.agent)

    def with_descendants(self) -> list[Module]:
        found, pending = [], [self]
        while pending:
            module = pending.pop()
            found.append(module)
            pending += module.modules.values()
        return found

    def release(self) -> None:
        agent = self.agent
        failure: RunError | None = None
        for each in self.with_descendants():
            del agent.platform.mail.mailboxes[each.name]
            agent.platform.knowledge.release(each.state)
            agent.module_count -= 1
            for world in agent.worlds.values():
                try:
                    world.leave(each.name)
                except RunError as error:  # the other worlds and modules must still part
                    failure = failure or error
        if failure:
            raise failure

    def set_tracing(self, tracing: bool) -> None:
        self.tracer = self.agent.platform.reporter.tracer(self.name) if tracing else None
        self.state.queries.observe(self.tracer)
