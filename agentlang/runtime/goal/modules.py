"""Runs GOAL modules and rules.

A cycle can start deep inside nested module calls, so everything here is a generator. It yields a module call to have
it carried out on the agent's own stack, or an activity to end the round.
"""

from __future__ import annotations

from collections.abc import Generator
from enum import Enum, auto
from typing import Final, TypeAlias

from agentlang.compiler.frames import Frame, with_new_variables
from agentlang.compiler.goal.rules import ORDERS, Action, Block, Module, Order, Rule
from agentlang.compiler.sites import Condition
from agentlang.errors import NotANumberError, Position
from agentlang.knowledge.goal_checks import Goal
from agentlang.knowledge.queries import skipped_wrongly
from agentlang.prolog.running import checkpoint
from agentlang.runtime.agent import AGENT_ERRORS, Activity, as_run_error
from agentlang.runtime.goal.actions import ground_arguments, perform, show_action
from agentlang.runtime.goal.conditions import answers, listall_frames, selected_goal
from agentlang.runtime.goal.state import EntityRemoved, GoalAgentState
from agentlang.runtime.reporting.trace import source_line
from agentlang.terms.model import Term, conjuncts

Goals: TypeAlias = list[tuple[list[Term], Position]]


class Result(Enum):
    """What came of running a rule or a block."""

    NOTHING = auto()
    ACTED = auto()
    EXITED = auto()
    """The rule or block reached exit-module."""
    ACTED_AND_EXITED = auto()


def _has_acted(result: Result) -> bool:
    return result is Result.ACTED or result is Result.ACTED_AND_EXITED


def _has_exited(result: Result) -> bool:
    return result is Result.EXITED or result is Result.ACTED_AND_EXITED


def _combined(one: Result, other: Result) -> Result:
    if one is Result.NOTHING or one is other:
        return other
    return one if other is Result.NOTHING else Result.ACTED_AND_EXITED


class ModuleCall:
    """One call of a GOAL module: its arguments, order, focus and exit condition, and whether its last pass acted."""

    def __init__(self, module: Module, args: Frame, order: Order, focus: Goals, *, starts_cycles: bool) -> None:
        self.module = module
        self.args = args
        self.order = module.order or order
        """The order of the module's rules: its own, or else its caller's."""
        self.focus = focus
        self.exit = module.exit or "always"
        self.starts_cycles = starts_cycles
        self.acted = False


Run: TypeAlias = Generator[Activity | ModuleCall, None, None]
_Steps: TypeAlias = Generator[Activity | ModuleCall, None, Result]

_QUIET_CYCLES_BEFORE_SLEEP: Final = 2


def run_life(agent: GoalAgentState) -> Run:
    has_news = agent.perception.refresh()
    agent.quiet = not has_news
    yield from run_role(agent, "init")
    if has_news:
        yield from run_role(agent, "event")
    yield from run_role(agent, "main")
    while "main" not in agent.roles:
        yield from _next_cycle(agent, has_acted=False)


def run_role(agent: GoalAgentState, role: str) -> Run:
    if module := agent.roles.get(role):
        is_main, args = role == "main", with_new_variables((), module.parameters)
        yield ModuleCall(module, args, ORDERS["linear" if is_main else "linearall"], [], starts_cycles=is_main)


def _next_cycle(agent: GoalAgentState, *, has_acted: bool) -> Run:
    """Ends this round, and starts the next cycle with the event module."""
    # Without an entity nothing but chance or the clock can end a quiet spell, so only they keep the agent awake.
    may_retry = not agent.world or agent.semantics.retries_chance
    used_chance = may_retry and agent.impurities != agent.impurities_before_cycle
    agent.quiet_cycles = agent.quiet_cycles + 1 if agent.quiet and not (has_acted or used_chance) else 0
    agent.impurities_before_cycle = agent.impurities
    if agent.quiet_cycles < _QUIET_CYCLES_BEFORE_SLEEP:
        yield Activity.ACTED
    else:
        if agent.world:
            agent.platform.scheduler.waiting_for_percepts[agent] = None
        yield Activity.IDLE
        agent.platform.scheduler.waiting_for_percepts.pop(agent, None)
    if agent.has_lost_entity():
        raise EntityRemoved
    agent.quiet = not agent.perception.refresh()
    if agent.watcher:
        agent.watcher.cycle_started()
    inbox = agent.perception.inbox
    if not agent.semantics.cycles_after_each_rule or has_acted or inbox.percepts or inbox.messages:
        yield from run_role(agent, "event")


def run_module(agent: GoalAgentState, call: ModuleCall) -> Run:
    module, goals = call.module, agent.state.goals
    frame = (agent.name, *call.args)
    agent.calls.append((module, frame))
    if agent.watcher:
        agent.watcher.entering(module, frame)
    if module.focus != "none":
        goals.push()
    _load(agent, call, frame)
    while module.block.rules or agent.semantics.runs_empty_modules:
        agent.take_step()
        result = yield from _pass(agent, module.block, frame, call)
        call.acted = _has_acted(result)
        if (
            _has_exited(result)
            or call.exit == "always"
            or (call.exit == "noaction" and not call.acted)
            or (call.exit == "nogoals" and not goals.stack[-1])
        ):
            break
        if call.starts_cycles and not (call.acted and agent.semantics.cycles_after_each_rule):
            yield from _next_cycle(agent, has_acted=False)
    if module.focus != "none":
        goals.pop()
    agent.calls.pop()
    if agent.watcher:
        agent.watcher.left(module)


def _load(agent: GoalAgentState, call: ModuleCall, frame: Frame) -> None:
    """Adds what a module brings each time that it is entered."""
    facts: list[Term] = []
    for clause in call.module.beliefs:
        if clause.body is None:
            facts.append(clause.term)
        elif clause.term not in agent.loaded_rules:
            agent.state.beliefs.add_facts(facts)
            facts.clear()
            agent.state.beliefs.add_rule(clause)
            agent.loaded_rules.add(clause.term)
    agent.state.beliefs.add_facts(facts)
    is_filter = call.module.focus == "filter"
    for atoms, at in call.focus + call.module.goals:
        agent.state.goals.adopt(atoms, at, unless_believed=is_filter and agent.semantics.checks_visible_goals)
    for action in call.module.entry_actions:
        perform(agent, action, frame)


def _pass(agent: GoalAgentState, block: Block, frame: Frame, call: ModuleCall) -> _Steps:
    result, order, rules = Result.NOTHING, block.order or call.order, block.rules
    if order.shuffles_rules:
        rules = agent.random().sample(rules, len(rules))
    place = _next_due(agent, rules, 0, frame, in_order=not order.shuffles_rules)
    while place < len(rules):
        rule = rules[place]
        if agent.tracer:
            agent.tracer.visiting(rule.at)
        first = _first_answer(agent, rule, call)
        if solutions := _solve(agent, rule, first or rule.condition, frame):
            fired = yield from _fire(agent, rule, frame, solutions, call)
            if first and fired is Result.NOTHING:
                agent.rules_needing_all_answers += (rule,)
                fired = yield from _fire(agent, rule, frame, _solve(agent, rule, rule.condition, frame)[1:], call)
            result = _combined(result, fired)
            if call.starts_cycles and agent.semantics.cycles_after_each_rule and _has_acted(fired):
                yield from _next_cycle(agent, has_acted=True)
            if _has_exited(result) or (result is Result.ACTED and not order.tries_all):
                break
        place = _next_due(agent, rules, place + 1, frame, in_order=not order.shuffles_rules)
    return result


def _first_answer(agent: GoalAgentState, rule: Rule, call: ModuleCall) -> Condition | None:
    """Gives the rule's condition for its first answer alone, as long as that answer has always acted."""
    if rule.first_answer is None or agent.semantics.chooses_at_random or call.order.shuffles_answers:
        return None
    return None if rule in agent.rules_needing_all_answers else rule.first_answer


def _next_due(agent: GoalAgentState, rules: list[Rule], start: int, frame: Frame, *, in_order: bool) -> int:
    """Gives the place of the next rule that is due. A rule that had no answer is passed over until then."""
    queries, place = agent.state.queries, start
    if in_order and rules:
        first = rules[0].number
        place = queries.due.next(first + start, first + len(rules)) - first
    while place < len(rules) and not queries.due.is_due(rules[place].number):
        place += 1
    agent.skipped_rules += place - start
    if queries.verifies:
        for rule in rules[start:place]:
            if answers(queries.uncached(), rule, frame):
                raise skipped_wrongly("this rule", rule.at)
    return place


def _solve(agent: GoalAgentState, rule: Rule, condition: Condition | None, frame: Frame) -> list[Frame]:
    queries = agent.state.queries
    if condition is None:
        return [frame]
    if rule.closed:
        queries.due.clear(rule.number)
    try:
        solutions = queries.solutions(condition, frame)
    except AGENT_ERRORS as error:
        queries.due.mark(rule.number)
        if not (isinstance(error, NotANumberError) and agent.semantics.forgives_non_numbers):
            raise as_run_error(error, rule.at) from error.__cause__
        agent.warn(f"{error.message}; so this rule does not apply", rule.at)
        return []
    if solutions:
        queries.due.mark(rule.number)
    return solutions


def _fire(agent: GoalAgentState, rule: Rule, frame: Frame, solutions: list[Frame], call: ModuleCall) -> _Steps:
    semantics = agent.semantics
    if len(solutions) > 1 and (rule.kind == "if" if semantics.chooses_at_random else call.order.shuffles_answers):
        agent.random().shuffle(solutions)
    if rule.kind == "listall":
        if rule.selects and semantics.chooses_at_random:
            chosen = selected_goal(rule, agent.random().choice(solutions))
            solutions = [solved for solved in solutions if selected_goal(rule, solved) == chosen]
        solutions = listall_frames(rule, frame, solutions)
    # An action may achieve or drop a goal that gave an answer, and a later call still focuses on it.
    goals = [agent.state.goals.by_number[selected_goal(rule, each)] for each in solutions] if rule.selects else None
    result = Result.NOTHING
    for place, solved in enumerate(solutions):
        checkpoint()
        if agent.tracer:
            agent.tracer.rule_fired(source_line(rule.at), rule.at, rule.scope, solved)
        if rule.block:
            fired = yield from _pass(agent, rule.block, solved, call)
        else:
            fired = yield from _sequence(agent, rule, solved, goals[place] if goals else None, call)
        result = _combined(result, fired)
        if (result is not Result.NOTHING and rule.kind != "forall") or (
            semantics.control_is_no_action and _has_exited(result)
        ):
            break
    return result


def _sequence(agent: GoalAgentState, rule: Rule, frame: Frame, selected: Goal | None, caller: ModuleCall) -> _Steps:
    result = Result.NOTHING
    for action in rule.actions:
        if action.kind == "module":
            call = _module_call(agent, rule, action, frame, selected, caller)
            yield call
            result = Result.ACTED if call.acted else result
            if agent.watcher:
                agent.watcher.performed(action, frame)
            continue
        done = perform(agent, action, frame)
        for alternative in action.alternatives:
            if not done:
                action, done = alternative, perform(agent, alternative, frame)
        while agent.slow_action is not None:
            yield Activity.IDLE
            if agent.slow_action[0].has_ended:
                done = perform(agent, action, frame)
        _trace(agent, action, frame, done=done)
        if not done:
            break
        if not (agent.semantics.control_is_no_action and action.kind in ("log", "exit-module")):
            agent.quiet, result = False, Result.ACTED
        if agent.watcher:
            agent.watcher.performed(action, frame)
        if agent.has_lost_entity():
            raise EntityRemoved
        if action.kind == "exit-module":
            return _combined(result, Result.EXITED)
        if agent.paused:
            yield Activity.IDLE
    return result


def _module_call(
    agent: GoalAgentState, rule: Rule, action: Action, frame: Frame, selected: Goal | None, caller: ModuleCall
) -> ModuleCall:
    focus: Goals = []
    try:
        args = ground_arguments(action, frame)
        _trace(agent, action, frame, done=True)
        if action.module.focus in ("select", "filter"):
            filtered = [(conjuncts(goal.build(frame)), action.at) for goal in rule.filters]
            focus = [(list(selected.atoms), selected.at)] if selected else filtered
    except AGENT_ERRORS as error:
        raise as_run_error(error, action.at) from error.__cause__
    return ModuleCall(action.module, args, caller.order, focus, starts_cycles=caller.starts_cycles)


def _trace(agent: GoalAgentState, action: Action, frame: Frame, *, done: bool) -> None:
    if agent.tracer:
        result, reason = ("done", None) if done else ("failed", "its precondition does not hold")
        agent.tracer.emit("action", show_action(action, frame), action.at, result=result, reason=reason)
