"""One handler for each GOAL action but the module call. It returns False if the action's precondition fails."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final, TypeAlias

from agentlang.compiler.frames import Frame, build_each
from agentlang.compiler.goal.rules import Action, brackets_hint
from agentlang.compiler.sites import Condition
from agentlang.errors import RunError
from agentlang.knowledge.goal_checks import goal_order
from agentlang.knowledge.inbox import with_mood
from agentlang.runtime.agent import AGENT_ERRORS, as_run_error
from agentlang.runtime.goal.state import GoalAgentState
from agentlang.runtime.mail import Message
from agentlang.runtime.worlds.slow_actions import SlowAction
from agentlang.terms.model import Float, Struct, Term, all_ground, conjuncts, is_callable, is_ground, list_items, signed
from agentlang.terms.predicates import predicate_of
from agentlang.terms.printing import plain, readable, writeq
from agentlang.terms.unify import numbered
from agentlang.world.actions import ActionFailed, UnknownAction

Handler: TypeAlias = Callable[[GoalAgentState, Action, Frame], bool]

_QUOTES = ("'", '"')


def show_action(action: Action, frame: Frame) -> str:
    arguments = ", ".join(readable(part) for term in build_each(action.terms, frame) for part in conjuncts(term))
    receivers = ""
    if action.kind == "send":
        to = action.receivers
        receivers = f"{to}." if isinstance(to, str) else f"({', '.join(map(readable, build_each(to, frame)))})."
    return receivers + action.node.name + (f"({arguments})" if arguments else "")


def ground_arguments(action: Action, frame: Frame) -> tuple[Term, ...]:
    args = build_each(action.terms, frame)
    if not all_ground(args):
        raise _unbound_argument(action, frame)
    return args


def _unbound_argument(action: Action, frame: Frame) -> RunError:
    return RunError(f"{show_action(action, frame)} has a variable without a value")


def _insert_or_delete(agent: GoalAgentState, action: Action, frame: Frame) -> bool:
    return _update(agent, action, frame, removes_goals=not agent.shutting_down)


def _update(
    agent: GoalAgentState, action: Action, frame: Frame, *, removes_goals: bool, skips_open_removals: bool = False
) -> bool:
    state = agent.state
    if action.write and action.write.predicates and all_ground(action.write.key.read(frame)):
        state.beliefs.apply(action.write, frame, removes_goals=removes_goals)
        return True
    if not action.write or action.write.predicates:
        literals = [signed(literal) for literal in conjuncts(action.terms[0].build(frame)) if literal != "true"]
        literals = [
            (positive, fact) for positive, fact in literals if positive or not skips_open_removals or is_ground(fact)
        ]
        if not all_ground(tuple([fact for _, fact in literals])):
            raise _unbound_argument(action, frame)
        for _, fact in literals:
            if not is_callable(fact) or predicate_of(fact) in agent.program.fixed:
                raise RunError(f"{readable(fact)} cannot be a belief")
        changes = [(positive == (action.kind == "insert"), fact) for positive, fact in literals]
        state.beliefs.change(sorted(changes, key=lambda change: change[0]))
    if removes_goals:
        state.goals.remove_achieved()
    return True


def _adopt(agent: GoalAgentState, action: Action, frame: Frame) -> bool:
    state = agent.state
    if state.queries.solve(action.believed, frame) is not None or state.queries.solutions(action.wanted, frame):
        return False
    atoms = conjuncts(numbered(action.terms[0].build(frame), {}))
    return state.goals.adopt(atoms, action.at, level=0 if action.node.selector == "self" else -1)


def _drop(agent: GoalAgentState, action: Action, frame: Frame) -> bool:
    goals = agent.state.goals
    if numbers := {solved[len(frame)] for solved in agent.state.queries.solutions(action.wanted, frame)}:
        goals.remove(sorted([goals.by_number[number] for number in numbers], key=goal_order))
    return True


def _specified(agent: GoalAgentState, action: Action, frame: Frame) -> bool:
    specification, start = action.specification, action.specification.inherited
    if agent.semantics.chooses_at_random and specification.precondition:
        solved = _random_instance(agent, action, specification.precondition, frame)
    else:
        args = build_each(action.terms, frame)
        solved = agent.state.queries.solve(specification.precondition, frame[:start] + args)
        if solved is not None and not all_ground(args):
            raise _unbound_argument(action, frame)
    if solved is None:
        return False
    return _conclude(agent, action, frame, solved, None)


def _conclude(agent: GoalAgentState, action: Action, frame: Frame, solved: Frame, ended: SlowAction | None) -> bool:
    specification = action.specification
    if specification.external:
        args = solved[specification.inherited : specification.inherited + len(action.terms)]
        if slow := _perform_in_world(agent, action, frame, args, ended):
            agent.wait_for(slow, solved, action.at)
            return True
    skips = agent.semantics.checks_at_run_time
    return _update(agent, specification.postcondition, solved, removes_goals=True, skips_open_removals=skips)


def _random_instance(agent: GoalAgentState, action: Action, precondition: Condition, frame: Frame) -> Frame | None:
    """Draws one of the precondition's answers that leave no argument unbound."""
    call = frame[: action.specification.inherited] + build_each(action.terms, frame)
    instances = [each for each in agent.state.queries.solutions(precondition, call) if all_ground(each[: len(call)])]
    if len(instances) > 1:
        return agent.random().choice(instances)
    return instances[0] if instances else None


def _perform_in_world(
    agent: GoalAgentState, action: Action, frame: Frame, args: Frame, ended: SlowAction | None
) -> SlowAction | None:
    name = action.specification.name
    if agent.world is None:
        complaint = f"{name} is an external action, but {agent.name} controls no entity"
        if not agent.semantics.acts_without_world:
            raise RunError(f"{complaint}; did you mean 'as internal'?")
        agent.warn(f"{complaint}, so only its postcondition applies; @int says that this is meant", action.at)
        return None
    try:
        result = agent.world.finish(ended) if ended else agent.world.perform(agent.name, name, args)
    except ActionFailed as refusal:
        if isinstance(refusal, UnknownAction) and agent.world.environment.unknown_action_is_error:
            raise RunError(str(refusal)) from None
        agent.warn(f"{show_action(action, frame)} failed in the environment: {refusal}", action.at)
        return None
    return result if isinstance(result, SlowAction) else None


def _send(agent: GoalAgentState, action: Action, frame: Frame) -> bool:
    mood, state = action.mood, agent.state
    content = numbered(action.terms[0].build(frame), {}) if mood == "?" else ground_arguments(action, frame)[0]
    for receiver in _receivers(agent, action, frame):
        if agent.semantics.events_are_beliefs:
            sent = (receiver, with_mood(content, mood))
            if action.already_sent and state.queries.solve(action.already_sent, sent) is not None:
                continue
            state.beliefs.add_facts([Struct("sent", sent)])
        agent.send(Message(receiver, agent.name, mood, content, at=action.at))
        if agent.tracer:
            agent.tracer.emit("send", writeq(content), action.at, to=receiver, performative=mood)
    if agent.semantics.events_are_beliefs:
        state.goals.remove_achieved()
    return True


def _receivers(agent: GoalAgentState, action: Action, frame: Frame) -> list[str]:
    roster, selector = agent.roster, action.receivers
    if selector == "self":
        return [agent.name]
    if isinstance(selector, str):
        shows = selector.startswith("some") or agent.tracer is not None or agent.semantics.events_are_beliefs
        names = [name for name in roster.living(exactly=shows) if name != agent.name or "other" not in selector]
        return [agent.random().choice(names)] if selector.startswith("some") and names else names
    names = []
    for term in build_each(selector, frame):
        if not is_ground(term):
            raise RunError("the receiver of this message has no value")
        items = list_items(term)
        for name in map(plain, [term] if items is None else items):
            reached = roster.reached_by(name)
            if reached is None:
                hint = brackets_hint(name, action.node.name)
                agent.warn(f"there is no agent or channel {name} to receive this message{hint}", action.at)
            names += reached or []
    return names


def _print(agent: GoalAgentState, action: Action, frame: Frame) -> bool:
    for term in ground_arguments(action, frame):
        text = plain(term, spaced=True)
        text = text[1:] if text.startswith(_QUOTES) else text
        agent.say(text[:-1] if text.endswith(_QUOTES) else text)
    return True


def _log(agent: GoalAgentState, action: Action, frame: Frame) -> bool:
    """Performs log(...). The agent's log is the trace."""
    for term in ground_arguments(action, frame):
        if agent.tracer:
            agent.tracer.emit("log", _contents(agent, plain(term)) or plain(term, spaced=True), action.at)
    return True


def _contents(agent: GoalAgentState, store: str) -> str | None:
    """Gives the contents of a store as text, for log(bb) and the like, or None if there is no such store."""
    if store == "bb":
        parts = [writeq(fact) for fact in agent.state.beliefs.facts()]
    elif store == "gb":
        parts = [str(goal) for goal in agent.state.goals.all()]
    elif store == "kb":
        parts = [writeq(clause.term) for clause in agent.program.knowledge]
    elif store == "pb":
        parts = [writeq(item.term) for item in agent.perception.inbox.percepts]
    elif store == "mb":
        parts = [writeq(content) for content, _, _ in agent.perception.inbox.messages]
    else:
        return None
    return f"{store}: " + " ".join(f"{part}." for part in parts)


def _milliseconds(term: Term, least: int) -> int:
    if isinstance(term, int) and least <= term < 10**15:
        return term
    if isinstance(term, Float) and least <= term.value < 1e15:
        return int(term.value)
    raise RunError(f"a time is a number of milliseconds from {least} up, not {readable(term)}")


def _sleep(agent: GoalAgentState, action: Action, frame: Frame) -> bool:
    agent.pause(_milliseconds(ground_arguments(action, frame)[0], 0))
    return True


def _start_timer(agent: GoalAgentState, action: Action, frame: Frame) -> bool:
    name, step, span = ground_arguments(action, frame)
    agent.perception.start_timer(name, _milliseconds(step, 1), _milliseconds(span, 0))
    return True


def _cancel_timer(agent: GoalAgentState, action: Action, frame: Frame) -> bool:
    [name] = ground_arguments(action, frame)
    if not agent.perception.cancel_timer(name):
        agent.warn(f"no timer {readable(name)} is running", action.at)
    return True


def _subscribe(agent: GoalAgentState, action: Action, frame: Frame) -> bool:
    for channel in map(plain, ground_arguments(action, frame)):
        agent.roster.change(agent.name, channel, action.kind == "subscribe")
    return True


_HANDLERS: Final[dict[str, Handler]] = {
    "insert": _insert_or_delete,
    "delete": _insert_or_delete,
    "adopt": _adopt,
    "drop": _drop,
    "specified": _specified,
    "send": _send,
    "print": _print,
    "log": _log,
    "exit-module": lambda agent, action, frame: True,
    "sleep": _sleep,
    "starttimer": _start_timer,
    "canceltimer": _cancel_timer,
    "subscribe": _subscribe,
    "unsubscribe": _subscribe,
}


def perform(agent: GoalAgentState, action: Action, frame: Frame) -> bool:
    """Performs an action. If that leaves the agent with a slow action, this is called again once that has ended."""
    try:
        if agent.slow_action is not None:
            (ended, solved), agent.slow_action = agent.slow_action, None
            return _conclude(agent, action, frame, solved, ended)
        return _HANDLERS[action.kind](agent, action, frame)
    except AGENT_ERRORS as error:
        raise as_run_error(error, action.at) from error.__cause__
