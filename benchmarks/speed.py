"""The five workloads against the floor, python-agentspeak and our own --cache off: `python -m benchmarks.speed`.

Jason takes part too when JASON_CLASSPATH is set.
"""

from __future__ import annotations

import json
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks import jason
from benchmarks.harness import (
    COMMAND,
    EXAMPLES,
    REPEAT,
    describe_machine,
    medians,
    process_seconds,
    run,
    run_module,
    sized,
    table,
)

JASONS = {f"jason {name}": name for name in jason.INFRASTRUCTURES}


class Workload(NamedTuple):
    name: str
    unit: str
    sizes: dict[str, int]
    """For flags and the floor, and for whichever is so much slower that it gets a smaller size.

    Jason's keeps it running for seconds, so that its JVM is warm.
    """
    final_state: Callable[[int], list[str]]
    """Facts that must be among the final beliefs."""
    last_line: Callable[[int], str]
    """What python-agentspeak and Jason must print last."""
    units: Callable[[int], int] = lambda size: size


def _moves(blocks: int) -> int:
    """Every pile of ten but the first is taken apart, and then stacked."""
    return (blocks // 10 - 1) * 19


WORKLOADS = (
    Workload(
        "count",
        "updates",
        {"flags": 150_000, "floor": 400_000, "peer": 50_000, "jason": 600_000},
        lambda n: [f"count({n})"],
        lambda n: f"count {n}",
    ),
    Workload(
        "ring",
        "hops",
        {"flags": 100_000, "peer": 20_000, "jason": 200_000},
        lambda n: [f"visits({n // 50})"],
        lambda n: f"visits {n // 50}",
    ),
    Workload(
        "rules",
        "updates",
        {"flags": 50_000, "off": 2_000, "peer": 1_000, "jason": 20_000},
        lambda n: [f"tick({n})"],
        lambda n: f"tick {n}",
    ),
    Workload(
        "driver",
        "moves",
        {"flags": 100_000, "off": 20_000, "peer": 40, "jason": 3_000},
        lambda n: [f"used({n})", "position(0)"],
        lambda n: f"used {n}",
    ),
    Workload(
        "blocks",
        "moves",
        {"flags": 800, "floor": 800, "peer": 50, "jason": 150},
        lambda n: [f"moves({_moves(n)})", "on(1,table)", *(f"on({block + 1},{block})" for block in range(1, n))],
        lambda n: f"moves {_moves(n)}",
        _moves,
    ),
)


def rate(workload: Workload, contender: str, scratch: Path) -> float:
    size = workload.sizes.get("jason" if contender in JASONS else contender, workload.sizes["flags"])
    result: dict[str, Any]
    if contender == "floor":
        result = run_module("floor", workload.name, size)
        is_right = result["units"] == workload.units(size)
    elif contender == "peer":
        result = run_module("peer", workload.name, size)
        is_right = workload.last_line(size) in result["last_line"]
    elif contender in JASONS:
        result = jason.run(workload.name, size, JASONS[contender])
        is_right = workload.last_line(size) in result["last_line"]
    else:
        result = run(sized(workload.name, size, scratch), "--cache", contender)
        wanted = set(workload.final_state(size))
        is_right = all(wanted <= set(agent["beliefs"]) and not agent["goals"] for agent in result["agents"].values())
    if not is_right:
        sys.exit(f"{contender} ended {workload.name} in the wrong state: {json.dumps(result)[:500]}")
    return workload.units(size) / float(result["seconds"])


def median_rates(workload: Workload, scratch: Path) -> dict[str, float]:
    """Jason's is the better of its medians with a thread for each agent and with a pool of one thread."""
    contenders = [name for name in dict.fromkeys(("flags", "auto", "off", *workload.sizes)) if name != "jason"]
    contenders += JASONS if jason.CLASSPATH else ()
    rates = medians({name: partial(rate, workload, name, scratch) for name in contenders})
    if jason.CLASSPATH:
        rates["jason"] = max(rates.pop(name) for name in JASONS)
    return rates


def main() -> None:
    describe_machine()
    columns = {"flags": "`flags`", "auto": "`auto`", "off": "`off`", "floor": "floor", "peer": "python-agentspeak"}
    if jason.CLASSPATH:
        jason.run("hello", 0)  # a Jason that cannot run is reported before anything is measured
        columns["jason"] = "Jason"
    else:
        print("Jason is left out. To add it, set JASON_CLASSPATH to Jason's jar and the jars it needs.")
    with tempfile.TemporaryDirectory() as scratch:
        rates = {workload.name: median_rates(workload, Path(scratch)) for workload in WORKLOADS}
    rows = [
        (w.name, w.unit, *(round(rates[w.name][name]) if name in rates[w.name] else "" for name in columns))
        for w in WORKLOADS
    ]
    table("Units a second", ("workload", "unit", *columns.values()), rows)
    commands = {"hello": (COMMAND, "run", EXAMPLES / "hello"), "janus": (sys.executable, "-c", "import janus_swi")}
    start_up = medians({name: partial(process_seconds, *command) for name, command in commands.items()}, 3 * REPEAT)
    print(f"\nThe process of hello takes {start_up['hello']:.2f} s, and `import janus_swi` {start_up['janus']:.2f} s.")


if __name__ == "__main__":
    main()
