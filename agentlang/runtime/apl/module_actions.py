"""The steps that make, run and change modules."""

from __future__ import annotations

from agentlang.compiler.apl.program import AplProgram
from agentlang.compiler.apl.steps import Step
from agentlang.compiler.loading import nesting_guard
from agentlang.compiler.theory import Theory
from agentlang.errors import LoadError, RunError
from agentlang.limits import MAX_MODULES
from agentlang.runtime.apl.module import Execution, Module, Outcome
from agentlang.runtime.apl.plan import Plan
from agentlang.runtime.apl.plan_items import copy_of
from agentlang.terms.model import Term, conjuncts, is_callable, is_ground, signed
from agentlang.terms.printing import plain


def _refuse(plan: Plan, reason: str) -> Outcome:
    plan.refusal = reason
    return Outcome.FAILED


def _no_module(plan: Plan, name: Term | None) -> Outcome:
    return _refuse(plan, f"there is no module {plain(name or '')}")


def _is_free(owner: Module, name: Term) -> bool:
    return (
        isinstance(name, str)
        and name not in owner.modules
        and f"{owner.name}.{name}" not in owner.agent.platform.mail.mailboxes
    )


def create(owner: Module, step: Step, plan: Plan) -> Outcome:
    file, name = (each.build(plan.frame) for each in step.terms)
    if not _is_free(owner, name):
        return _refuse(plan, f"{plain(name)} is not a free name")
    try:
        with nesting_guard(step.at):
            program = owner.agent.system.program(plain(file), step.at)
            theory = program.theory(given=owner.program.given_to_modules)
        module = _new_module(owner, str(name), program, theory)
    except LoadError as error:
        return _refuse(plan, str(error))
    module.start([])
    _join_environments(module)
    return Outcome.DONE


def clone(owner: Module, step: Step, plan: Plan) -> Outcome:
    original, name = (each.build(plan.frame) for each in step.terms)
    if (model := owner.modules.get(plain(original))) is None:
        return _no_module(plan, original)
    if not _is_free(owner, name):
        return _refuse(plan, f"{plain(name)} is not a free name")
    _copy(model, owner, str(name))
    return Outcome.DONE


def _new_module(owner: Module, name: str, program: AplProgram, theory: Theory) -> Module:
    if owner.agent.module_count >= MAX_MODULES:
        raise RunError(f"{owner.agent.name} has more modules than the limit of {MAX_MODULES:,}")
    owner.agent.module_count += 1
    module = owner.modules[name] = Module(f"{owner.name}.{name}", owner.agent, program, theory)
    module.set_tracing(owner.tracer is not None)
    return module


def _copy(model: Module, owner: Module, name: str) -> None:
    module = _new_module(owner, name, model.program, model.state.theory)
    module.state.copy_from(model.state)
    for plan in map(copy_of, model.plans):
        module.add_plan(plan)
        if module.goal_rules:
            module.goal_rules.plan_started(plan)
    module.messages, module.events = list(model.messages), list(model.events)
    _join_environments(module)
    for inner_name, inner in model.modules.items():
        _copy(inner, module, inner_name)


def _join_environments(module: Module) -> None:
    for world in module.agent.worlds.values():
        world.admit(module.name)


def release(owner: Module, step: Step, plan: Plan) -> Outcome:
    name = step.terms[0].build(plan.frame)
    if (module := owner.modules.pop(plain(name), None)) is None:
        return _no_module(plan, name)
    module.release()
    return Outcome.DONE


def execute(owner: Module, step: Step, plan: Plan) -> Outcome:
    if (module := owner.modules.get(step.node.module or "")) is None:
        return _no_module(plan, step.node.module)
    module.execution = Execution(owner, step, plan)
    owner.agent.active = module
    return Outcome.SUSPENDED


def update_beliefs(owner: Module, step: Step, plan: Plan) -> Outcome:
    if (module := owner.modules.get(step.node.module or "")) is None:
        return _no_module(plan, step.node.module)
    literals = [signed(literal) for literal in conjuncts(step.terms[0].build(plan.frame))]
    if not all(is_ground(fact) and is_callable(fact) for _, fact in literals):
        return _refuse(plan, "its literals must be ground")
    module.state.beliefs.change(literals)
    return Outcome.DONE
