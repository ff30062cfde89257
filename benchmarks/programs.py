"""Whole programs in four cache modes, and loading: `python -m benchmarks.programs`."""

from __future__ import annotations

import json
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from time import perf_counter

import agentlang
from benchmarks.growth import peak_kilobytes
from benchmarks.harness import EXAMPLES, WORKLOADS, medians, run, run_module, table

FACTS = 100_000
MODES = ("auto", "off", "flags", "facts")


def seconds_of(outcomes: list[object], program: Path, *options: str) -> float:
    report = run(program, *options)
    outcomes.append(report["agents"])
    if report["agents"] != outcomes[0]:
        sys.exit(f"{program} ends differently with {' '.join(options)}")
    return float(report["seconds"])


def program_row(name: str, program: Path, *options: str, modes: tuple[str, ...] = MODES) -> list[str]:
    outcomes: list[object] = []
    seconds = medians({mode: partial(seconds_of, outcomes, program, *options, "--cache", mode) for mode in modes})
    gain = f"{seconds['off'] / seconds['auto']:.1f}" if "off" in seconds else ""
    return [name, *(f"{seconds[mode]:.3f}" if mode in seconds else "" for mode in MODES), gain]


def with_goals(count: int, scratch: Path) -> Path:
    goals = ", ".join(f"done({number})" for number in range(count))
    (path := scratch / f"goals{count}.2apl").write_text(f"goals: {goals}.\npgrules: done(X) <- true | +done(X);")
    return path


def program_rows(scratch: Path) -> Iterator[list[str]]:
    for workload in (
        "2apl/courier",
        "2apl/timetable",
        "goal/crew",
        "goal/network",
        "goal/count",
        "goal/ring",
        "goal/blocks",
    ):
        yield program_row(f"`{workload}`", WORKLOADS / workload)
    yield program_row("`blocks-goal`, 400 blocks", EXAMPLES / "blocks-goal", "--param", "blocks=400")
    yield program_row("1,000 goals", with_goals(1000, scratch))
    yield program_row("10,000 goals", with_goals(10_000, scratch), modes=("auto",))  # off is quadratic


def measure_loading() -> dict[str, float]:
    text = "beliefs:\n" + "".join(f"edge(n{number}, n{number + 1}, {number % 7}).\n" for number in range(FACTS))
    start = perf_counter()
    with agentlang.load_text(text) as system:
        seconds = perf_counter() - start
        if not system.agents["main"].query(f"edge(_, n{FACTS}, _)"):
            sys.exit("the last fact is missing")
    return {"seconds": seconds, "megabytes": peak_kilobytes() / 1024}


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        table("Seconds", ("program", *(f"`{mode}`" for mode in MODES), "gain"), program_rows(Path(scratch)))
    loading = run_module("programs", "loading")
    print(f"\n{FACTS:,} facts load in {loading['seconds']:.1f} s, in a process of {loading['megabytes']:.0f} MB.")


if __name__ == "__main__":
    if sys.argv[1:] == ["loading"]:
        print(json.dumps(measure_loading()))
    else:
        main()
