"""agentlang why."""

from __future__ import annotations

import json
import sys
from collections import defaultdict
from contextlib import closing, redirect_stdout
from typing import NamedTuple

from agentlang.analysis.why.actions import ActionHistory
from agentlang.analysis.why.asking import why
from agentlang.analysis.why.explanation import Explanation, likely_cause, opened
from agentlang.analysis.why.idle import why_idle
from agentlang.analysis.why.origins import Origins
from agentlang.analysis.why.programs import ActionPattern, actions_of
from agentlang.analysis.why.subject import Subject, agent_named, owner_of
from agentlang.cli.opening import Request, open_run, show_recorded_verdict
from agentlang.cli.output import Exit, counted, diagnose, harmless
from agentlang.errors import AgentlangError, LoadError
from agentlang.prolog import engine
from agentlang.runtime.agent import Agent
from agentlang.runtime.run import Run

WHY_FORMAT = 1


class Inquiry(NamedTuple):
    """What the user wants to know. With neither a query nor an action, that is why the agents have come to a stop."""

    query: str | None
    action: str | None
    agent: str | None
    at: int | None
    depth: int | None
    as_json: bool


def explain_run(request: Request, inquiry: Inquiry) -> int:
    if inquiry.query is not None and inquiry.action is not None:
        raise LoadError("give a QUERY or an --action, and not both")
    pattern = None if inquiry.action is None else ActionPattern(inquiry.action)
    with redirect_stdout(sys.stderr):  # whatever an environment prints
        run, last_round, recording = open_run(request)
        with closing(run):
            histories: dict[str, ActionHistory] = defaultdict(lambda: ActionHistory(pattern or ActionPattern("none")))
            origins = _listen(run, inquiry, histories if pattern else None)
            status = _advance(run, min((each for each in (last_round, inquiry.at) if each is not None), default=None))
            if inquiry.at is not None and run.round < inquiry.at:
                diagnose(AgentlangError(f"the run has only {counted(run.round, 'round')}"), "warning: ")
            with engine.locked():
                agent, tree = _explanation(run, inquiry, pattern, histories, origins)
                opened(tree, inquiry.depth)
    if inquiry.as_json:
        rounds = {"rounds": histories[agent].done.rounds} if pattern and agent else {}
        whole = {"format": WHY_FORMAT, "agent": agent, "round": run.round, "holds": tree.holds, **rounds}
        print(json.dumps(whole | {"tree": tree.as_dict()}))
    else:
        if inquiry.query is None and pattern is None:
            show_recorded_verdict(run, recording)
        _show(tree, agent, run)
    return status


def _listen(run: Run, inquiry: Inquiry, histories: dict[str, ActionHistory] | None) -> Origins:
    reporter, origins = run.reporter, Origins(run)
    reporter.hears_queries, reporter.listeners = False, [origins.hear]
    reporter.on_error = lambda name, error: diagnose(error, f"{name} stopped in round {run.round:,}: ")
    if histories is not None:
        reporter.listeners.append(lambda event: histories[owner_of(event.agent, run)].hear(event))
        reporter.visit_listeners.append(lambda name, at, plan: histories[owner_of(name, run)].visit(at))
    chosen = run.agents.get(inquiry.agent or "")
    if inquiry.agent and not (chosen or run.worlds):  # a world may yet bring its entity
        agent_named(inquiry.agent, run)
    for agent in [chosen] if chosen else run.agents.values():
        agent.set_tracing(True)
    if inquiry.query is not None and run.agents:  # a syntax error need not wait for the run
        Subject(chosen or next(iter(run.agents.values()))).question(inquiry.query)
    return origins


def _advance(run: Run, last_round: int | None) -> int:
    """Ctrl-C stops the run, and the question is then put where it stands."""
    try:
        run.advance(last_round)
    except KeyboardInterrupt:
        return Exit.INTERRUPTED
    finally:
        run.set_listeners([])
    return Exit.DONE


def _explanation(
    run: Run, inquiry: Inquiry, pattern: ActionPattern | None, histories: dict[str, ActionHistory], origins: Origins
) -> tuple[str | None, Explanation]:
    """Without --agent, it is about the first agent to which the question applies."""
    agents = [agent_named(inquiry.agent, run)] if inquiry.agent else list(run.agents.values())
    if not agents:
        raise LoadError("the run has no agent to ask")
    if pattern:

        def unfitness(agent: Agent) -> tuple[bool, bool]:
            return not histories[agent.name].done.count, not any(
                pattern.may_match(each.term) for each in actions_of(agent)
            )

        agent = min(agents, key=unfitness)
        return agent.name, histories[agent.name].explain(agent, lambda: origins)
    if (query := inquiry.query) is not None:
        subjects = map(Subject, agents)
        subject = next(
            (each for each in subjects if not any(each.misspellings(each.question(query)))), Subject(agents[0])
        )
        return subject.agent.name, why(subject, subject.question(query), lambda: origins)
    return inquiry.agent, why_idle(agents, list(run.agents.values()), lambda: origins, is_stuck=run.stopped == "stuck")


def _show(tree: Explanation, agent: str | None, run: Run) -> None:
    others = " (--agent asks another)" * (len(run.agents) > 1)
    unended = ", which is not the end of the run" * (run.stopped not in ("idle", "stuck"))
    print(harmless(f"{agent}, after round {run.round:,}{others}:" if agent else f"After round {run.round:,}{unended}:"))
    if (cause := likely_cause(tree)) and cause is not tree:
        print(harmless(f"A likely cause: {cause.line()}\n"))
    print(harmless(str(tree)))
