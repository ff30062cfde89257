"""The steps that make, run and change modules."""

from __future__ import annotations

from typing import TYPE_CHECKING

from agentlang.compiler.apl.program import AplProgram
from agentlang.compiler.apl.steps import Step
from agentlang.compiler.loading import nesting_guard
from agentlang.compiler.theory import Theory
from agentlang.errors import LoadError
from agentlang.runtime.apl.items import copy_of
from agentlang.runtime.apl.outcomes import DONE, FAILED, SUSPENDED
from agentlang.runtime.apl.plan import Plan
from agentlang.terms.model import Term, conjuncts, is_callable, is_ground, signed
from agentlang.terms.printing import plain

if TYPE_CHECKING:
    from agentlang.runtime.apl.module import Module


def _refuse(plan: Plan, reason: str) -> int:
    plan.refusal = reason
    return FAILED


def _no_module(plan: Plan, name: Term | None) -> int:
    return _refuse(plan, f"there is no module {plain(name or '')}")


def _is_free(owner: Module, name: Term) -> bool:
    return (
        isinstance(name, str)
        and name not in owner.modules
        and f"{owner.name}.{name}" not in owner.agent.rounds.mailboxes
    )


def create(owner: Module, step: Step, plan: Plan) -> int:
    file, name = (build(plan.frame) for build in step.terms)
    if not _is_free(owner, name):
        return _refuse(plan, f"{plain(name)} is not a free name")
    try:
        with nesting_guard(step.at):
            program = owner.agent.system.program(plain(file), step.at)
            module = _new_module(owner, str(name), program, program.theory(given=owner.program.given_to_modules))
    except LoadError as error:
        return _refuse(plan, str(error))
    module.start()
    _join_environments(module)
    return DONE


def clone(owner: Module, step: Step, plan: Plan) -> int:
    original, name = (build(plan.frame) for build in step.terms)
    if (model := owner.modules.get(plain(original))) is None:
        return _no_module(plan, original)
    if not _is_free(owner, name):
        return _refuse(plan, f"{plain(name)} is not a free name")
    _copy(model, owner, str(name))
    return DONE


def _new_module(owner: Module, name: str, program: AplProgram, theory: Theory) -> Module:
    module = owner.modules[name] = type(owner)(f"{owner.name}.{name}", owner.agent, program, theory)
    module.set_tracing(owner.tracer is not None)
    return module


def _copy(model: Module, owner: Module, name: str) -> None:
    module = _new_module(owner, name, model.program, model.mind.theory)
    module.mind.copy_from(model.mind)
    for plan in model.plans:
        module.add_plan(copy_of(plan))
    module.messages, module.events = list(model.messages), list(model.events)
    _join_environments(module)
    for inner_name, inner in model.modules.items():
        _copy(inner, module, inner_name)


def _join_environments(module: Module) -> None:
    for world in module.agent.worlds.values():
        world.call(world.host.admit, module.name)


def release(owner: Module, step: Step, plan: Plan) -> int:
    name = step.terms[0](plan.frame)
    if (module := owner.modules.pop(plain(name), None)) is None:
        return _no_module(plan, name)
    rounds = owner.agent.rounds
    for each in list(module.family()):
        del rounds.mailboxes[each.name]
        rounds.knowledge.release(each.mind)
        for world in owner.agent.worlds.values():
            world.call(world.host.leave, each.name)
    return DONE


def execute(owner: Module, step: Step, plan: Plan) -> int:
    if (module := owner.modules.get(step.node.module or "")) is None:
        return _no_module(plan, step.node.module)
    module.caller = (owner, step, plan)
    owner.agent.activate(module)
    return SUSPENDED


def update_beliefs(owner: Module, step: Step, plan: Plan) -> int:
    if (module := owner.modules.get(step.node.module or "")) is None:
        return _no_module(plan, step.node.module)
    literals = [signed(literal) for literal in conjuncts(step.terms[0](plan.frame))]
    if not all(is_ground(fact) and is_callable(fact) for _, fact in literals):
        return _refuse(plan, "its literals must be ground")
    module.mind.door.change(literals)
    return DONE
