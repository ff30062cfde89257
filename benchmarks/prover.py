"""Solves the 26 problems of Segre and Scharstein, "Bounded-Overhead Caching for Definite-Clause Theorem Proving".

Run with `python -m benchmarks.prover`. One agent solves them all in the paper's order, so its cache lives across them.
"""

from __future__ import annotations

import re
import sys
from contextlib import closing
from functools import reduce
from pathlib import Path
from time import perf_counter
from typing import Any, NamedTuple

from agentlang import files
from agentlang.cache.settings import CacheSettings
from agentlang.cache.tables import POLICIES
from agentlang.compiler.loading import compile_source, parse_query
from agentlang.compiler.questions import plain_question
from agentlang.errors import RunError
from agentlang.knowledge.inspection import ask
from agentlang.knowledge.prover import ProverCache
from agentlang.runtime.options import Options
from agentlang.runtime.run import Run
from agentlang.terms.values import to_value
from benchmarks.harness import WORKLOADS, describe_machine, table

MAX_DEPTH = 16
UNLIMITED = 10**9
NAIVE_LIMIT = 100_000_000
SIZES = (10, 100, 1000)
START = {"a": "table", "b": "table", "c": "d", "d": "table"}
# "cb ba" is holds(and(on(c, b), on(b, a)), S); t is the table, and "d." is clear(d).
_PAPER = (
    "cb ba, ct, bd ac, d. ab, db bc, ab bc, da, db ca, d., cd ac, ab bd, da ac, ba cb, ca db, ad, ab d., ad db, ac cb, "
    "bc ab, ac, dc, bd ca, ac cd, ab dc, dc cb, cb dc"
)
PROBLEMS = _PAPER.split(", ")
TOWERS = ["ab bc cd", "dc cb ba", "ad db bc", "ba ad dc", "ca ab bd", "da ab bc"]
"""Our own, harder problems."""


class Result(NamedTuple):
    plans: list[Any]
    nodes: int
    seconds: float


def condition(problem: str) -> str:
    parts = [
        f"clear({block})" if below == "." else f"on({block}, {'table' if below == 't' else below})"
        for block, below in problem.split()
    ]
    return reduce(lambda rest, part: f"both({part}, {rest})", reversed(parts))


def achieves(situation: Any, problem: str) -> bool:
    """Carries the plan out by the physical rules, which are not the theory's own."""
    steps = []
    while isinstance(situation, tuple):
        steps.insert(0, situation[1])
        situation = situation[2]
    on, held = dict(START), None
    for name, block, *target in steps:
        if name == "pickup" and held is None and block in on and block not in on.values():
            held, _ = block, on.pop(block)
        elif name == "putdown" and held == block and (target == ["table"] or target[0] in on.keys() - on.values()):
            on[block], held = target[0], None
        else:
            return False
    wanted = [(block, "table" if below == "t" else below) for block, below in problem.split()]
    return situation == "s0" and all(
        block in on and block not in on.values() if below == "." else on.get(block) == below for block, below in wanted
    )


def solve(
    cache: CacheSettings,
    problems: list[str],
    keeps: tuple[int, ...] = (0, 1),
    *,
    naive: bool = False,
    adapts: bool = False,
) -> Result:
    """`naive` gives holds an unbound third argument. No subgoal is then ground, so each is proved in every way."""
    theory, queries = (WORKLOADS / "situations.pl").read_text(), [f"holds({condition(each)}, S)" for each in problems]
    if naive:
        theory, *queries = (
            re.sub(r"(holds\(.*?)\)(?=\.| :-|, holds|, dif|$)", r"\1, _)", text) for text in (theory, *queries)
        )
    compiled = compile_source(files.source_from_text("main.2apl", f"beliefs: {theory}"), Path())
    with closing(Run(compiled, Options(cache, max_inferences=NAIVE_LIMIT if naive else 10**12))) as run:
        state = run.agents["main"].state
        prover = state.callbacks.prover = ProverCache(state.queries.flags, cache)
        prover.keeps, prover.adapts = keeps, adapts
        plans, seconds = [], 0.0
        for query in queries:
            node, start = plain_question(parse_query(f"prove({query}, {MAX_DEPTH})", compiled.dialect)), perf_counter()
            try:
                plans.append(to_value(ask(state, node, most=1)[0]["S"]))
            except RunError:
                plans.append(None)
            seconds += perf_counter() - start
        return Result(plans, prover.nodes, seconds)


def compare(title: str, problems: list[str], repeat: int) -> None:
    def best(cache: CacheSettings, keeps: tuple[int, ...] = (0, 1), *, adapts: bool = False) -> Result:
        return sorted(
            (solve(cache, problems, keeps, adapts=adapts) for _ in range(repeat)), key=lambda result: result.seconds
        )[repeat // 2]

    plain = best(CacheSettings("off"))
    print(f"\n## {title}\n\nNo cache: {plain.nodes:,} nodes in {plain.seconds:.3f} s.", end=" ")
    print(f"{sum(map(achieves, plain.plans, problems))} of {len(problems)} plans work when simulated.")

    default = best(CacheSettings(), adapts=True)
    print(f"The default cache, which adapts: {default.nodes:,} nodes in {default.seconds:.3f} s.")

    def cell(size: int, eviction: str = "fifo", keeps: tuple[int, ...] = (0, 1)) -> str:
        result = best(CacheSettings(size=size, eviction=eviction), keeps)
        if result.plans != plain.plans:
            sys.exit(f"a cache of {size} with {eviction} changed a plan")
        return f"{result.nodes / plain.nodes:.2f}, {result.seconds / plain.seconds:.2f}"

    rows = [
        (policy, *(cell(size, policy) for size in SIZES), cell(UNLIMITED) if policy == "fifo" else "")
        for policy in POLICIES
    ]
    for name, keeps in (("failures", (0,)), ("successes", (1,))):
        rows.append((f"fifo, {name} only", *(cell(size, keeps=keeps) for size in (*SIZES, UNLIMITED))))
    table("Nodes and time, as shares of those without a cache", ("cache", *map(str, SIZES), "unlimited"), rows)


def main() -> None:
    describe_machine()
    compare("The paper's problems", PROBLEMS, repeat=5)
    naive = solve(CacheSettings("off"), PROBLEMS, naive=True)
    solved = sum(plan is not None for plan in naive.plans)
    print(
        f"\nA search that proves ground subgoals again on backtracking takes {naive.seconds:.1f} s, and solves {solved}"
    )
    print(f"within {NAIVE_LIMIT:,} inferences each. Those take {naive.nodes:,} nodes.")
    compare("Towers of four", TOWERS, repeat=1)


if __name__ == "__main__":
    main()
