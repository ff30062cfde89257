"""One handler for each kind of plan step. Those that act on modules are in module_actions.py."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final, TypeAlias

from agentlang.compiler.apl.steps import Code, Step, Update
from agentlang.compiler.frames import Frame, build_each, with_new_variables
from agentlang.errors import RunError
from agentlang.knowledge.open_terms import substituted
from agentlang.runtime.apl import module_actions
from agentlang.runtime.apl.conditions import bind, first_solution
from agentlang.runtime.apl.module import Module, Outcome
from agentlang.runtime.apl.plan import Plan
from agentlang.runtime.apl.plan_items import Item, fragment_of, stacked
from agentlang.runtime.apl.printing import show_step
from agentlang.runtime.mail import Message
from agentlang.runtime.worlds.slow_actions import SlowAction
from agentlang.terms.model import (
    Float,
    Struct,
    Term,
    Var,
    all_ground,
    arguments,
    conjuncts,
    is_callable,
    is_ground,
    list_items,
    variables,
)
from agentlang.terms.printing import plain, readable, writeq
from agentlang.terms.unify import resolve
from agentlang.world.actions import ActionFailed

Handler: TypeAlias = Callable[[Module, Step, Plan], Outcome]


def _skip(module: Module, step: Step, plan: Plan) -> Outcome:
    return Outcome.DONE


def _print(module: Module, step: Step, plan: Plan) -> Outcome:
    term = step.terms[0].build(plan.frame)
    module.agent.say(term if isinstance(term, str) else writeq(term), module.name)
    return Outcome.DONE


def _add_or_remove(module: Module, step: Step, plan: Plan) -> Outcome:
    module.state.beliefs.apply(step.write, plan.frame)
    return Outcome.DONE


def _update(module: Module, step: Step, plan: Plan) -> Outcome:
    beliefs = module.state.beliefs
    for update, frame in step.matches or _matching_updates(step, plan.frame):
        if module.tracer:
            module.tracer.visiting(update.at)
        if not (update.guard and update.guarded_write):
            beliefs.apply(update.write, frame)
        elif not beliefs.apply_if(update.guard, update.write, update.guarded_write, frame):
            continue
        return Outcome.DONE
    return Outcome.FAILED


def _matching_updates(step: Step, frame: Frame) -> list[tuple[Update, Frame]]:
    call = step.terms[0].build(frame)
    args, ground = arguments(call), is_ground(call)
    matches = []
    for update in step.updates.candidates(args) if ground else step.updates.rules:
        if (matched := update.head.match(args) if ground else update.head.unify(call)) is not None:
            matches.append((update, matched))
    if step.is_constant:
        step.matches = matches
    return matches


def _test(module: Module, step: Step, plan: Plan) -> Outcome:
    test = step.test
    if not test.simple and any(subtest.kind == "P" and not subtest.module for subtest in test.subtests):
        return Outcome.FAILED  # an agent's own plans can be tested only by a condition
    solved = first_solution(module, test, plan.frame)
    if solved is None:
        return Outcome.FAILED
    bind(test, plan.frame, solved)
    return Outcome.DONE


def _call(module: Module, step: Step, plan: Plan) -> Outcome:
    call = step.terms[0].build(plan.frame)
    chosen = module.choose(step.procedure, arguments(call), None if is_ground(call) else call)
    if chosen is None:
        return Outcome.FAILED
    rule, frame = chosen
    plan.replace(rule.body.code, with_new_variables(frame, rule.body.new_variables))
    return Outcome.REPLACED


def _if(module: Module, step: Step, plan: Plan) -> Outcome:
    solved = first_solution(module, step.test, plan.frame)
    if solved is not None:
        plan.replace(step.blocks[0].code, solved)
    elif otherwise := step.blocks[1].code:
        plan.replace(otherwise, plan.frame)
    else:
        return Outcome.DONE
    return Outcome.REPLACED


def _while(module: Module, step: Step, plan: Plan) -> Outcome:
    solved = first_solution(module, step.test, _private(step, plan.frame))
    if solved is None:
        return Outcome.DONE
    plan.precede(step.blocks[0].code, with_new_variables(solved, step.blocks[0].new_variables))
    return Outcome.REPLACED


def _private(loop: Step, frame: Frame) -> Frame:
    """The frame of one pass, with new variables for the unbound ones that the loop mentions."""
    values = [resolve(frame[slot]) for slot in loop.test.reads]
    unbound = {each: Var(each.name) for value in values if not is_ground(value) for each in variables(value)}
    return substituted(frame, dict(unbound)) if unbound else frame


def _chunk(module: Module, step: Step, plan: Plan) -> Outcome:
    plan.enter_chunk(step.blocks[0].code)
    return Outcome.OPENED


def _plan_variable(module: Module, step: Step, plan: Plan) -> Outcome:
    items = fragment_of(step, plan.frame).items
    plan.replace(Code(items[0].step), items[0].frame)
    plan.rest = stacked(items[1:], plan.rest)
    return Outcome.OPENED


def _goal_action(module: Module, step: Step, plan: Plan) -> Outcome:
    target = module.modules.get(step.node.module) if step.node.module else module
    if target is None:
        return Outcome.FAILED
    goal, goals = step.terms[0].build(plan.frame), target.state.goals
    atoms = conjuncts(goal)
    if step.kind in ("adopta", "adoptz"):
        adoptable = is_ground(goal) and all(map(is_callable, atoms))
        return (
            Outcome.DONE
            if adoptable and goals.adopt(atoms, step.at, first=step.kind == "adopta", unless_believed=True)
            else Outcome.FAILED
        )
    given = frozenset(atoms)
    if step.kind == "dropgoal":
        same = goals.with_atoms(given)
        goals.remove([same] if same else [])
    elif step.kind == "dropsubgoals":
        goals.remove([each for each in goals.all() if each.members <= given])
    else:
        goals.remove([each for each in goals.all() if each.members >= given])
    return Outcome.DONE


def _send(module: Module, step: Step, plan: Plan) -> Outcome:
    frame, terms = plan.frame, step.terms
    receiver, performative, content = terms[0].build(frame), terms[1].build(frame), terms[4].build(frame)
    language, ontology = terms[2].build(frame), terms[3].build(frame)
    if not all_ground((receiver, performative, language, ontology, content)):
        return Outcome.FAILED
    module.agent.send(Message(receiver, module.name, performative, content, language, ontology, step.at))
    if module.tracer:
        module.tracer.emit("send", writeq(content), step.at, to=plain(receiver), performative=plain(performative))
    return Outcome.DONE


def _unsendable(module: Module, step: Step, plan: Plan) -> Outcome:
    plan.refusal = "the content of a message needs brackets, as in hello()"
    return Outcome.FAILED


def _external(module: Module, step: Step, plan: Plan) -> Outcome:
    environment, action, result, timeout = build_each(step.terms, plan.frame)
    agent, slow = module.agent, plan.slow_action
    if slow is not None and not slow.has_ended:
        return Outcome.WAITING
    plan.slow_action = None
    try:
        if (world := agent.worlds.get(str(environment))) is None:
            raise ActionFailed(f"{agent.name} has no environment {environment}")
        if not is_callable(action):
            raise ActionFailed(f"{readable(action)} is not an action")
        name = action.name if isinstance(action, Struct) else str(action)
        value = world.perform(agent.name, name, arguments(action)) if slow is None else world.finish(slow)
    except ActionFailed as refusal:
        plan.refusal = str(refusal)
        agent.platform.last_refusal = agent.platform.clock.round
        return _retry(plan, 0 if slow and slow.is_timed_out else timeout, agent.now())
    if isinstance(value, SlowAction):
        agent.platform.slow_actions.start(value, agent.name, step.at, _seconds(timeout))
        plan.slow_action = value
        return Outcome.WAITING
    plan.deadline = None
    if value is not None and name in ("percepts", "getAllPercepts"):
        for percept in list_items(value) or ():
            agent.platform.warnings.check_value(world.name, percept, world.at)
    if isinstance(result, Var):
        result.value = value
    return Outcome.DONE


def _seconds(timeout: Term) -> float:
    if not isinstance(timeout, int | Float):
        raise RunError(f"a timeout is a number of seconds, not {readable(timeout)}")
    return timeout.value if isinstance(timeout, Float) else float(timeout)


def _retry(plan: Plan, timeout: Term, now: int) -> Outcome:
    seconds = _seconds(timeout)
    if seconds > 0 and plan.deadline is None:
        plan.deadline = now + int(seconds * 1000)
    if seconds < 0 or (seconds and plan.deadline is not None and now <= plan.deadline):
        return Outcome.WAITING
    plan.deadline = None
    return Outcome.FAILED


_HANDLERS: Final[dict[str, Handler]] = {
    "skip": _skip,
    "print": _print,
    "+": _add_or_remove,
    "-": _add_or_remove,
    "update": _update,
    "test": _test,
    "call": _call,
    "if": _if,
    "while": _while,
    "chunk": _chunk,
    "variable": _plan_variable,
    **dict.fromkeys(("adopta", "adoptz", "dropgoal", "dropsubgoals", "dropsupergoals"), _goal_action),
    "send": _send,
    "unsendable": _unsendable,
    "@": _external,
    "create": module_actions.create,
    "clone": module_actions.clone,
    "release": module_actions.release,
    "execute": module_actions.execute,
    "updateBB": module_actions.update_beliefs,
}


def execute_step(module: Module, step: Step, plan: Plan) -> Outcome:
    handler = _HANDLERS[step.kind]
    if module.tracer is None or step.kind in ("chunk", "variable"):
        return handler(module, step, plan)
    text, plan.refusal = show_step(Item(step, plan.frame)), ""
    outcome = handler(module, step, plan)
    if module.tracer:
        result = "failed" if outcome is Outcome.FAILED else "waiting" if outcome is Outcome.WAITING else "done"
        module.tracer.emit("action", text, step.at, result=result, reason=plan.refusal or None)
    return outcome
