"""The 2APL deliberation cycle. Each module has the same one."""

from __future__ import annotations

from agentlang.compiler.apl.steps import CallRule, Procedure
from agentlang.compiler.frames import Frame
from agentlang.runtime.agent import AGENT_ERRORS, Activity, as_run_error, busier
from agentlang.runtime.apl.conditions import bind, first_solution
from agentlang.runtime.apl.goal_rules import GoalRules
from agentlang.runtime.apl.module import Execution, Module, Outcome
from agentlang.runtime.apl.plan import Plan
from agentlang.runtime.apl.repair import repair
from agentlang.runtime.apl.steps import execute_step
from agentlang.runtime.reporting.trace import source_line
from agentlang.terms.model import Struct, Term, is_ground
from agentlang.terms.printing import plain, writeq
from agentlang.terms.unify import rename


def deliberate(module: Module) -> Activity:
    activity = _apply_goal_rules(module, module.goal_rules) if module.goal_rules else Activity.IDLE
    if module.execution and _stop_if_done(module, module.execution):
        return Activity.ACTED
    if module.plans:
        activity = busier(activity, _step_each_plan(module))
        if module.agent.active is not module:  # this module has executed another
            module.failed_plans.clear()
            return Activity.ACTED
        if module.failed_plans:
            activity = busier(activity, _repair_failed_plans(module))
    if module.messages:
        activity = _take_messages(module)
    if module.events:
        activity = _take_events(module)
    return activity


def _apply_goal_rules(module: Module, rules: GoalRules) -> Activity:
    activity, visits = Activity.IDLE, rules.visits
    rules.start_pass()
    while plan := rules.next_plan():
        assert plan.rule
        module.add_plan(plan)
        if module.tracer:
            module.trace_rule(
                plan.at, plan.rule.body, plan.frame[: len(plan.frame) - len(plan.rule.body.new_variables)]
            )
        activity = Activity.ACTED
    module.agent.skipped_rules += rules.count - (rules.visits - visits)
    return activity


def _step_each_plan(module: Module) -> Activity:
    activity, any_ended = Activity.IDLE, False
    for plan in module.plans:
        activity = busier(activity, _step(module, plan))
        if not plan.code:
            any_ended = True
            if module.goal_rules:
                module.goal_rules.plan_ended(plan)
        elif module.agent.active is not module:
            break
    if any_ended:
        module.plans = [plan for plan in module.plans if plan.code]
    return activity


def _step(module: Module, plan: Plan) -> Activity:
    """Runs one step, which for a chunk is all of it. This is the one place where a step fails."""
    activity = Activity.IDLE
    while plan.code:
        step = plan.code.step
        if module.tracer:
            module.tracer.visiting(step.at, plan)
        try:
            module.agent.take_step()
            if plan.believed and plan.believed.holds(plan.instance):
                _discard(module, plan)
                break
            outcome = execute_step(module, step, plan)
        except AGENT_ERRORS as error:
            raise as_run_error(error, step.at) from error.__cause__
        if outcome is Outcome.DONE:
            plan.advance()
        elif outcome is Outcome.OPENED:
            continue
        elif outcome is not Outcome.REPLACED:
            if outcome is Outcome.FAILED and module.program.repair_rules:
                module.failed_plans.append(plan)
            return busier(activity, Activity.TRIED)
        if not plan.chunks:
            return Activity.ACTED
        activity = Activity.ACTED
    return activity


def _discard(module: Module, plan: Plan) -> None:
    plan.code = None
    if module.tracer:
        module.tracer.emit("plan", source_line(plan.at), plan.at, change="discarded")


def _repair_failed_plans(module: Module) -> Activity:
    activity = Activity.IDLE
    for plan in module.failed_plans:
        try:
            activity = Activity.ACTED if repair(module, plan) else activity
        except AGENT_ERRORS as error:
            raise as_run_error(error, plan.at) from error.__cause__
    module.failed_plans.clear()
    return activity


def _take_messages(module: Module) -> Activity:
    for message in module.messages:
        args = (message.sender, message.performative, message.language, message.ontology, message.content)
        plan = _plan_for(module, module.program.message_rules, args, None)
        if plan:
            module.add_plan(plan)
        if module.tracer:
            details = {"sender": message.sender, "performative": plain(message.performative), "handled": bool(plan)}
            module.tracer.emit("receive", writeq(message.content), None, **details)
        if not plan and not _has_head_for(module.program.message_rules, Struct("message", args)):
            module.agent.platform.warnings.message_not_taken(module.name, Struct("message", args), message.at)
    module.messages.clear()
    return Activity.ACTED


def _take_events(module: Module) -> Activity:
    for event, environment in module.events:
        open_call = None if is_ground(event) else rename(Struct("event", (event, environment)), {})
        plan = _plan_for(module, module.program.event_rules, (event, environment), open_call)
        if plan:
            module.add_plan(plan)
        if module.tracer:
            module.tracer.emit("event", writeq(event), environment=environment, handled=bool(plan))
        if not plan and not _has_head_for(module.program.event_rules, Struct("event", (event, environment))):
            _tell_of_event(module, event, environment)
    module.events.clear()
    return Activity.ACTED


def _tell_of_event(module: Module, event: Term, environment: str) -> None:
    platform = module.agent.platform
    world, rules = platform.worlds.get(environment), module.program.event_rules.rules
    handled = [rule.head.first_argument for rule in rules if rule.head.first_argument]
    at = world.at if world else None
    platform.warnings.check_value(environment, event, at)
    platform.warnings.event_not_taken(
        module.name, event, environment, at, handled, is_optional=bool(world and world.is_bundled)
    )


def _has_head_for(procedure: Procedure[CallRule], call: Struct) -> bool:
    """Whether the head of some rule matches the call. A guard that turns it down is the program's own choice."""
    return any(rule.head.unify(rename(call, {})) is not None for rule in procedure.rules)


def _plan_for(module: Module, procedure: Procedure[CallRule], args: Frame, open_call: Term | None) -> Plan | None:
    chosen = module.choose(procedure, args, open_call)
    return Plan(chosen[0].body, chosen[1], chosen[0].at) if chosen else None


def _stop_if_done(module: Module, execution: Execution) -> bool:
    """Gives the agent back to the owner, once the test of its execute holds."""
    test, waiting = execution.step.test, execution.plan
    solved = first_solution(module, test, waiting.frame)
    if solved is None:
        return False
    module.execution = None
    if plan := _plan_for(module, module.program.stop_rules, (), None):
        plan.chunks = 1  # the stop rule's plan runs in one go
        _step(module, plan)
        module.failed_plans.clear()
        for inner in module.modules.values():
            inner.execution = None  # an execute in the stop rule's plan ends it, as a failure does
    bind(test, waiting.frame, solved)
    waiting.advance()
    module.agent.active = execution.owner
    return True
