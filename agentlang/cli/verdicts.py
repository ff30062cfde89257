"""A test's verdict as text."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from agentlang.cli.output import counted
from agentlang.errors import AgentlangError
from agentlang.test2g.running import Verdict

_MOST_BINDINGS = 5
_HOW_IT_FAILED = {"never": "it holds at", "eventually": "it had not held by", "leadsto": "nothing followed from"}


def verdict_lines(path: Path, seed: int | None, verdict: Verdict, *, strict: bool) -> Iterator[str]:
    late = [name for name, agent in verdict.agents.items() if agent.timed_out]
    about = f"seed {seed}, " * (seed is not None) + counted(verdict.rounds, "round")
    about += f"; {', '.join(late)} timed out" * bool(late)
    yield f"{'passed' if verdict.has_passed(strictly=strict) else 'FAILED'}  {path} ({about})"
    reasons: list[AgentlangError] = [*verdict.errors, *(verdict.unasked if strict else ())]
    yield from (f"  {reason}" for reason in reasons)
    for name, agent in verdict.agents.items():
        if agent.error:
            yield f"  {agent.error.position}: {name} stopped: {agent.error.message}"
        for failure in agent.failures:
            requirement, (description, at, round) = failure.requirement, failure.checkpoint
            yield f"  {requirement.at}: {name} fails: {requirement.text}"
            way = _HOW_IT_FAILED.get(requirement.kind, "it does not hold at")
            yield f"    {way} {description}{f' ({at})' if at else ''}, in round {round:,}"
            for bindings in failure.bindings[:_MOST_BINDINGS]:
                yield "    with " + ", ".join(f"{variable} = {value}" for variable, value in bindings.items())
            if (more := len(failure.bindings) - _MOST_BINDINGS) > 0:
                yield f"    and {more:,} more"
