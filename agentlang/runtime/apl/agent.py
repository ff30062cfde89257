"""A 2APL agent: its top module, and whichever module is being executed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from agentlang.compiler.apl import system
from agentlang.errors import AgentlangError, Position
from agentlang.runtime.agent import Agent, Waiting
from agentlang.runtime.apl import explaining
from agentlang.runtime.apl.items import Item
from agentlang.runtime.apl.module import Module
from agentlang.runtime.apl.plan import Plan
from agentlang.runtime.apl.printing import show_plan, show_step
from agentlang.runtime.rounds import Rounds
from agentlang.terms.model import Term

_WAITS_FOR = {
    "test": "its test to hold",
    "call": "a PC rule whose head matches and whose guard holds",
    "update": "a belief update whose head matches and whose precondition holds",
    "adopta": "a goal that is ground and not yet believed",
    "adoptz": "a goal that is ground and not yet believed",
    "send": "all its variables to have values",
}


class AplAgent(Agent):
    __slots__ = ("_counted_cycles", "_rule_turns", "active", "rules_tried", "system", "top", "worlds")

    def __init__(self, declared: system.AplAgent, compiled: system.AplSystem, rounds: Rounds) -> None:
        super().__init__(declared.name, rounds)
        self.system = compiled
        joined = declared.environments
        self.worlds = rounds.worlds if joined is None else {name: rounds.worlds[name] for name in joined}
        self.top = Module(declared.name, self, declared.program, declared.theory)
        self.mind = self.top.mind
        self.active = self.top
        self._counted_cycles = self._rule_turns = self.rules_tried = 0
        self.activate(self.top)
        self.top.start(declared.more_beliefs)

    def activate(self, module: Module) -> None:
        """From now on the agent's cycles are this module's."""
        self._count_rule_turns()
        self.active = module
        self.cycle = module.cycle

    def _count_rule_turns(self) -> None:
        self._rule_turns += (self.cycles - self._counted_cycles) * len(self.active.program.goal_rules)
        self._counted_cycles = self.cycles

    def rules_skipped(self) -> int:
        self._count_rule_turns()
        return 0 if self.ended else self._rule_turns - self.rules_tried

    def set_tracing(self, tracing: bool) -> None:
        for module in self.top.family():
            module.set_tracing(tracing)
        self.tracer = self.top.tracer

    def waiting(self) -> Iterator[Waiting]:
        for plan in self.active.plans:
            if plan.code:
                step = plan.code[0]
                reason = f"waits for {_WAITS_FOR[step.kind]}" if step.kind in _WAITS_FOR else f"fails: {plan.refusal}"
                text = show_step(Item(step, plan.frame))
                message = f"{self.active.name} is stuck in the plan from line {plan.at.line}: {text} {reason}"
                yield Waiting(AgentlangError(message, step.at), plan.deadline)

    def message_from(self, sender: str, performative: str, content: Term) -> object:
        return (sender, performative, "prolog", "aplFunction", content)

    def adopt(self, atoms: Sequence[Term], at: Position) -> bool:
        return self.mind.goals.adopt(atoms, at, unless_believed=True)

    def intentions(self) -> list[str]:
        def shown(module: Module, plan: Plan) -> str:
            return ("" if module is self.top else f"{module.name}: ") + show_plan(plan)

        return [shown(module, plan) for module in self.top.family() for plan in module.plans if plan.code]

    def rules(self) -> list[Position]:
        return list(explaining.rules_of(self.active))

    def why_not(self, rule: Position) -> str:
        return explaining.why_not(self.active, explaining.rules_of(self.active)[rule])


def add_agents(compiled: system.AplSystem, rounds: Rounds) -> None:
    agents = []
    for declared in compiled.agents:
        agents.append(AplAgent(declared, compiled, rounds))
        rounds.add(agents[-1])
    for agent in agents:
        for world in agent.worlds.values():
            world.join(agent.name)
