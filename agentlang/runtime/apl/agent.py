"""A 2APL agent: its top module, and whichever module is being executed."""

from __future__ import annotations

from agentlang.compiler.apl import system
from agentlang.compiler.apl.warnings import stored_variables
from agentlang.errors import AgentlangError, RunError
from agentlang.runtime.agent import Activity, BlockedStep
from agentlang.runtime.apl.cycle import deliberate
from agentlang.runtime.apl.module import ModularAgent, Module
from agentlang.runtime.apl.plan_items import Item
from agentlang.runtime.apl.printing import show_plan, show_step
from agentlang.runtime.platform import Platform
from agentlang.runtime.population import Population
from agentlang.terms.model import Struct

_WAITS_FOR = {
    "test": "its test to hold",
    "call": "a PC rule whose head matches and whose guard holds",
    "update": "a belief update whose head matches and whose precondition holds",
    "adopta": "a goal that is ground and not yet believed",
    "adoptz": "a goal that is ground and not yet believed",
    "send": "all its variables to have values",
}


class AplAgent(ModularAgent):
    """A running 2APL agent, which gives each of its cycles to its active module."""

    def __init__(self, declared: system.AplAgent, compiled: system.AplSystem, platform: Platform) -> None:
        joined = declared.environments
        worlds = platform.worlds if joined is None else {name: platform.worlds[name] for name in joined}
        super().__init__(declared.name, compiled, worlds, platform)
        self.top = self.active = Module(declared.name, self, declared.program, declared.theory)
        self.state = self.top.state
        try:
            self.top.start(declared.more_beliefs)
        except BaseException:
            self.dismiss()
            raise

    def cycle(self) -> Activity:
        return Activity.IDLE if self.ended else deliberate(self.active)

    def footprint(self) -> int:
        plans = [plan for module in self.top.with_descendants() for plan in module.plans]
        terms = [term.size for plan in plans for term in plan.frame if isinstance(term, Struct)]
        calls = [1 + plan.rest.depth if plan.rest else 1 for plan in plans]
        return super().footprint() + 200 * sum(calls) + 50 * sum(terms)

    def abandon(self, message: str) -> None:
        plans = self.active.plans
        self.stop(RunError(message, plans[0].code.step.at if plans and plans[0].code else None))
        for module in self.top.with_descendants():
            module.plans = []

    def dismiss(self) -> None:
        self.top.release()

    def set_tracing(self, tracing: bool) -> None:
        for module in self.top.with_descendants():
            module.set_tracing(tracing)
        self.tracer = self.top.tracer

    def blocked_steps(self) -> list[BlockedStep]:
        found = []
        for plan in self.active.plans:
            if plan.code and not plan.slow_action:
                step = plan.code.step
                reason = f"waits for {_WAITS_FOR[step.kind]}" if step.kind in _WAITS_FOR else f"fails: {plan.refusal}"
                text = show_step(Item(step, plan.frame))
                message = f"{self.active.name} is stuck in the plan from line {plan.at.line}: {text} {reason}"
                found.append(BlockedStep(AgentlangError(message, step.at), plan.deadline))
        return found

    def intentions(self) -> list[str]:
        return [
            ("" if module is self.top else f"{module.name}: ") + show_plan(plan)
            for module in self.top.with_descendants()
            for plan in module.plans
            if plan.code
        ]

    def warn_if_left_waiting(self) -> None:
        execution = self.active.execution
        if execution and not self.ended:
            self.platform.warnings.owner_left_waiting(execution.owner.name, self.active.name, execution.step.at)


class AplPopulation(Population):
    """Starts the agents of a 2APL system, and joins each to its environments."""

    def __init__(self, compiled: system.AplSystem, platform: Platform) -> None:
        super().__init__(platform)
        self._compiled = compiled

    def start(self) -> None:
        for program in dict.fromkeys(each.program for each in self._compiled.agents):
            self.platform.reporter.warnings.add_from_loading(stored_variables(program))
        own = self._compiled.agents[self.own_part([each.name for each in self._compiled.agents], at_start=True)]
        for agent in [AplAgent(declared, self._compiled, self.platform) for declared in own]:
            self._join(agent, None)

    def add(self, name: str, program: str, entity: str | None) -> None:
        self._join(AplAgent(self._compiled.another_agent(name, program), self._compiled, self.platform), entity)

    def _join(self, agent: AplAgent, entity: str | None) -> None:
        self.admit(agent)
        for world in agent.worlds.values():
            world.join(agent.name, entity if entity in world.entities else None)
