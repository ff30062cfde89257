"""Helpers that all tests share."""

import contextlib
import functools
import subprocess
import sys
import time
from pathlib import Path

import pytest

import agentlang
from agentlang.cache import modes
from agentlang.jobs import Job
from agentlang.runtime.options import Options

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"
COMMAND = str(Path(sys.executable).with_name("agentlang.exe" if sys.platform == "win32" else "agentlang"))
MODES = tuple(modes.MODES)

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="it needs signals, limits, fork or MPI")


def report_of(program, max_rounds=100_000, **options):
    """Runs a path, the text of a 2APL program, or texts by file name."""
    load = agentlang.load if isinstance(program, Path) else agentlang.load_text
    with load(program, **options) as system:
        system.run(max_rounds)
        return system.report()


def prints_of(program, **options):
    """What the first agent prints, which must end without an error."""
    agent = next(iter(report_of(program, **options)["agents"].values()))
    assert agent["error"] is None
    return agent["prints"]


def trace_of(program, max_rounds=100_000, **options):
    load = agentlang.load if isinstance(program, Path) else agentlang.load_text
    events = []
    with load(program, **options) as system:
        system.subscribe(events.append)
        system.run(max_rounds)
        return events, system.report()


def verdict_of(path, options=None, on_start=lambda run: None):
    with contextlib.closing(Job(test=path).compile().start(options or Options(), {})) as run:
        on_start(run)
        run.advance()
        return run.verdict()


def behaviour(report):
    """The part of a report that no cache may change."""
    return {key: value for key, value in report.items() if key not in ("seconds", "queries")}


def goal_system(main, knowledge="", **other_files):
    """One GOAL agent called main. A keyword such as moves_act2g gives the file moves.act2g."""
    files = {name.replace("_", "."): text for name, text in other_files.items()}
    roles = "".join(f"use {role} as {role}. " for role in ("init", "event", "shutdown") if f"{role}.mod2g" in files)
    mas = f"define main as agent {{ use main as main. {roles}}}\nlaunchpolicy {{ launch main. }}"
    return {"main.mas2g": mas, "main.mod2g": f"use kb as knowledge. {main}", "kb.pl": knowledge, **files}


def single_file_system(text):
    return {"main.mas2g": 'agentfiles { "main.goal". } launchpolicy { launch main. }', "main.goal": text}


def write_files(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return folder


def command(*arguments, **options):
    return subprocess.run([COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=120, **options)


@functools.cache
def swipl():
    """The program of the SWI-Prolog that janus was built for."""
    return subprocess.run([ROOT / "scripts/swipl.sh"], capture_output=True, text=True, check=True).stdout.strip()


def wait_until(holds):
    deadline = time.monotonic() + 60
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def children_of(process):
    """The numbers of its living children, oldest first."""
    found = []
    for path in Path("/proc").glob("[0-9]*/stat"):
        with contextlib.suppress(OSError):
            state, parent, *_ = path.read_text().rpartition(")")[2].split()
            found += [int(path.parent.name)] * (int(parent) == process and state != "Z")
    return sorted(found)
