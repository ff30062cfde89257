"""What ten times the size costs: `python -m benchmarks.growth`. Each measurement has its own process."""

from __future__ import annotations

import json
import sys
import tempfile
from functools import partial
from pathlib import Path
from time import perf_counter

import agentlang
from benchmarks.harness import COMMAND, WORKLOADS, medians, process_seconds, run_module, table, with_size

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


def goal_agent(main: str, **files: str) -> dict[str, str]:
    system = "define main as agent { use main as main. } launchpolicy { launch main. }"
    named = {name.replace("_", "."): text for name, text in files.items()}
    return {"main.mas2g": system, "main.mod2g": f"use kb as knowledge. {main}", "kb.pl": ":- dynamic p/1.", **named}


def with_goals(count: int) -> dict[str, str]:
    main = "use wanted as goals. exit = nogoals. module main { if a-goal(p(X)) then insert(p(X)). }"
    return goal_agent(main, wanted_pl=" ".join(f"p({number})." for number in range(count)))


def with_modules(count: int) -> dict[str, str]:
    chain = {f"m{n}_mod2g": f"use m{n + 1}. module m{n} {{ if true then m{n + 1}. }}" for n in range(count)}
    chain[f"m{count}_mod2g"] = f"module m{count} {{ if true then log(last). }}"
    return goal_agent("use m0. exit = always. module main { if true then m0. }", **chain)


def with_variables(count: int) -> dict[str, str]:
    return {"main.2apl": "plans:\n" + "".join(f"B(X{n} = {n}); +p(X{n});\n" for n in range(count))}


def with_waiting_plans(count: int) -> dict[str, str]:
    """Each plan releases the one before it, so that only one can go on at a time."""
    plans = "".join(f"plans: B(go({n})); +go({n + 1});\n" for n in reversed(range(count)))
    return {"main.2apl": plans + "plans: +go(0);"}


def with_leadsto(count: int) -> dict[str, str]:
    uses = "use main as mas. use main as module. use kb as knowledge. "
    test = uses + "test main with in { goal(p(X)) leadsto bel(p(X)). } main { do main. }"
    return with_goals(count) | {"main.test2g": test}


WHOLE_RUNS = {
    "GOAL goals, achieved one a cycle": (with_goals, 2000),
    "GOAL modules in a chain": (with_modules, 50),
    "variables in one plan": (with_variables, 300),
    "plans that wait at once": (with_waiting_plans, 100),
    "goals under `leadsto`": (with_leadsto, 100),
}


def milliseconds_in_all(what: str, count: int) -> float:
    """Gives the time of the whole command, start-up included."""
    with tempfile.TemporaryDirectory() as folder:
        for name, text in WHOLE_RUNS[what][0](count).items():
            Path(folder, name).write_text(text)
        test = Path(folder, "main.test2g")
        return process_seconds(COMMAND, *(["test", test] if test.exists() else ["run", folder])) * 1e3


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
    for what, (_, size) in WHOLE_RUNS.items():
        costs = medians({count: partial(milliseconds_in_all, what, count) for count in (size, 10 * size)})
        rows.append(row(f"ms for the whole command, with {size:,} {what}", *costs.values()))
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
