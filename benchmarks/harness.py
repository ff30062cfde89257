"""What the benchmarks share: sized workloads, runs in fresh processes, and tables."""

from __future__ import annotations

import json
import os
import platform
import re
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any, TypeVar

K = TypeVar("K")

ROOT = Path(__file__).parent.parent
WORKLOADS = ROOT / "benchmarks" / "workloads"
EXAMPLES = ROOT / "examples"
COMMAND = str(Path(sys.executable).with_name("agentlang"))
RING_AGENTS = 50
REPEAT = int(os.environ.get("REPEAT", "5"))


def with_size(text: str, size: int) -> str:
    return re.sub(r"(?m)^(\s*)size\(\d+\)\.", rf"\1size({size}).", text)


def sized(workload: str, size: int | None, scratch: Path) -> Path:
    """A copy of a 2APL workload that can be run. Without a size it keeps its own."""
    folder = shutil.copytree(WORKLOADS / "2apl" / workload, scratch / f"{workload}-{size}", dirs_exist_ok=True)
    for path in (*folder.glob("*.2apl"), *folder.glob("*.pl")) if size else ():
        path.write_text(with_size(path.read_text(), size))
    if workload == "ring":
        _write_ring(folder)
    return folder


def _write_ring(folder: Path) -> None:
    """Each agent gets a belief file that names the next, and the first one also the size."""
    agents = []
    for number in range(RING_AGENTS):
        (folder / f"a{number}.pl").write_text(f"next(a{(number + 1) % RING_AGENTS}).\n")
        beliefs = f'<beliefs file="a{number}.pl"/>' + '<beliefs file="start.pl"/>' * (number == 0)
        agents.append(f'<agent name="a{number}" file="node.2apl">{beliefs}</agent>')
    (folder / "main.mas").write_text("\n".join(["<apaplmas>", *agents, "</apaplmas>"]))


def output_of(*command: object) -> Any:
    """Runs a command that prints JSON."""
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, cwd=ROOT)
    if done.returncode:
        raise SystemExit(f"{' '.join(map(str, command))} failed:\n{done.stderr}")
    return json.loads(done.stdout)


def run(program: Path, *options: object) -> dict[str, Any]:
    report: dict[str, Any] = output_of(COMMAND, "run", program, "--json", *options)
    return report


def run_module(module: str, *arguments: object) -> Any:
    return output_of(sys.executable, "-m", f"benchmarks.{module}", *arguments)


def process_seconds(*command: object) -> float:
    start = perf_counter()
    subprocess.run(list(map(str, command)), check=True, capture_output=True)
    return perf_counter() - start


def medians(measures: Mapping[K, Callable[[], float]], repeat: int = REPEAT) -> dict[K, float]:
    """The measures take turns, so that a change in the machine's load falls on all of them."""
    rounds = [{name: measure() for name, measure in measures.items()} for _ in range(repeat)]
    return {name: median(each[name] for each in rounds) for name in measures}


def table(title: str, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n### {title}\n\n| {' | '.join(headings)} |\n|{'---|' * len(headings)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(f'{cell:,}' if isinstance(cell, int) else str(cell) for cell in row)} |", flush=True)


def describe_machine() -> None:
    versions = subprocess.run([COMMAND, "--version"], capture_output=True, text=True, check=True).stdout.splitlines()
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}, {', '.join(versions)}")
