"""What ten times the size costs: `python -m benchmarks.growth`. Each measurement has its own process."""

from __future__ import annotations

import json
import sys
from functools import partial
from time import perf_counter

import agentlang
from benchmarks.harness import WORKLOADS, medians, run_module, table, with_size

CYCLES = 150_000
COUNT = with_size((WORKLOADS / "2apl/count/main.2apl").read_text(), 10**9)
SLEEPER = "beliefs: ready. pcrules: message(From, _, _, _, ping()) <- ready | { +pinged; send(From, inform, pong()); }"
# Every other cycle makes a new atom, a new key of a cached query, a new fact and a new message.
CHURN = """
beliefs: last(none). name(N, Name) :- atom_concat(item, N, Name).
beliefupdates: { last(Old) } Note(Name) { not last(Old), last(Name) }
plans: send(main, inform, next(0));
pcrules: message(_, _, _, _, next(N)) <- name(N, Name) | [ Note(Name); send(main, inform, next(N + 1)); ]
"""


def with_rules(count: int) -> dict[str, str]:
    """The rule that does the work comes last, where skipping the others costs most."""
    return {"main.2apl": "pgrules:\n" + "".join(f"<- p{number}(_) | skip;\n" for number in range(count)) + COUNT}


def with_facts(count: int) -> dict[str, str]:
    return {"main.2apl": COUNT + "beliefs:\n" + "".join(f"other({number}).\n" for number in range(count))}


def with_sleepers(count: int) -> dict[str, str]:
    return {"main.mas": f"s : sleeper {count}\nmain : count", "count.2apl": COUNT, "sleeper.2apl": SLEEPER}


SCALED = {
    "untouched rules": (with_rules, 200),
    "unrelated facts": (with_facts, 10_000),
    "sleeping agents": (with_sleepers, 1000),
}


def microseconds_per_cycle(what: str, count: int) -> float:
    with agentlang.load_text(SCALED[what][0](count)) as system:
        system.run(10)
        start = perf_counter()
        system.run(CYCLES)
        return (perf_counter() - start) / CYCLES * 1e6


def peak_kilobytes() -> int:
    import resource  # Windows has none, and a test there imports this module

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // (1024 if sys.platform == "darwin" else 1)


def measure_agents(count: int) -> dict[str, float]:
    """Each agent has answered a message, so its sites and caches exist."""
    with agentlang.load_text({"main.mas": "s : sleeper", "sleeper.2apl": SLEEPER}):
        before, start = peak_kilobytes(), perf_counter()
    with agentlang.load_text({"main.mas": f"s : sleeper {count}", "sleeper.2apl": SLEEPER}) as system:
        seconds = perf_counter() - start
        for agent in system.agents.values():
            agent.send_message("ping")
        system.run()
        return {"microseconds": seconds / count * 1e6, "kilobytes": (peak_kilobytes() - before) / count}


def measure_churn() -> list[float]:
    with agentlang.load_text(CHURN) as system:
        peaks = []
        for cycles in (1_000_000, 10_000_000):
            if system.run(cycles - system.rounds) != "max-rounds":
                sys.exit(f"the run ended early: {system.errors}")
            peaks.append(peak_kilobytes() / 1024)
        return peaks


def row(name: str, small: float, large: float) -> tuple[str, ...]:
    return name, f"{small:.1f}", f"{large:.1f}", f"{large / small:.2f}"


def main() -> None:
    rows = []
    for what, (_, size) in SCALED.items():
        costs = medians({count: partial(run_module, "growth", "cycle", what, count) for count in (size, 10 * size)})
        rows.append(row(f"µs a cycle, with {size:,} {what}", *costs.values()))
    few, many = (run_module("growth", "agents", count) for count in (1000, 10_000))
    rows.append(row("µs to load an agent, of 1,000", few["microseconds"], many["microseconds"]))
    rows.append(row("KB an agent, of 1,000", few["kilobytes"], many["kilobytes"]))
    rows.append(row("MB after 1,000,000 cycles of new atoms, keys and messages", *run_module("growth", "churn")))
    table("Growth", ("measure", "at that size", "at ten times it", "ratio"), rows)


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["agents", count]:
            print(json.dumps(measure_agents(int(count))))
        case ["cycle", what, count]:
            print(microseconds_per_cycle(what, int(count)))
        case ["churn"]:
            print(json.dumps(measure_churn()))
        case _:
            main()
