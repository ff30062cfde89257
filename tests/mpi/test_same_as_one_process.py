"""With any number of ranks, a run says and reports what it does in one process. SYSTEMS=3000 makes it a long run."""

import json
import os
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path
from random import Random

import pytest

from tests.mpi.ranks import on_ranks
from tests.mpi.systems import AplSociety, GoalSociety, SingleFileSociety
from tests.support import EXAMPLES, ROOT, write_files

SYSTEMS = int(os.environ.get("SYSTEMS", "12"))
STRIDE = 1 if "SYSTEMS" in os.environ else 5
SCRIPT = Path(__file__).with_name("many_commands.py")


def errors_and_warned_places(text):
    """A warning is given for the first agent that meets its place, and within a round the ranks know of no first."""
    told = [line for line in text.splitlines() if not line.startswith("  ")]
    places = sorted(line.partition(": warning: ")[0] for line in told if ": warning: " in line)
    return [line for line in told if ": warning: " not in line], places


def outcomes(ranks, programs, folder):
    """Each program is run plainly, and then for its report and its trace file."""
    traces = [folder / f"trace{place}.jsonl" for place in range(len(programs))]
    commands = [
        ["run", *map(str, [*program, *options])]
        for program, trace in zip(programs, traces, strict=True)
        for options in ([], ["--json", "--trace-file", trace])
    ]
    (file := folder / "commands.json").write_text(json.dumps(commands))
    if ranks:
        result = on_ranks(ranks, SCRIPT, file, "--mpi", program=sys.executable)
    else:
        result = subprocess.run([sys.executable, SCRIPT, file], capture_output=True, text=True, cwd=ROOT)
    assert (result.returncode, result.stdout, result.stderr) == (0, "", "")
    first, *others = (json.loads((folder / f"rank{rank}.json").read_text()) for rank in range(ranks or 1))
    assert all(each == {"status": 0, "stdout": "", "stderr": ""} for rank in others for each in rank)
    for each in first:
        each["stdout"] = re.sub(
            r'"seconds": [^,]+|"queries": \{.*?\}| The cache saved .*|\S+ waits for the .*\n', "", each["stdout"]
        )
        each["stderr"] = errors_and_warned_places(each["stderr"])
    events = [list(map(json.loads, trace.read_text().splitlines())) if trace.exists() else [] for trace in traces]
    events = [[event for event in each if event["kind"] != "query"] for each in events]
    return list(zip(first[::2], first[1::2], events, strict=True))


def assert_same(programs, folder):
    alone = outcomes(0, programs, folder)
    for ranks in (2, 3):
        for program, expected, found in zip(programs, alone, outcomes(ranks, programs, folder), strict=True):
            for part in (2, 0, 1):  # the trace first, since it shows where the runs part
                assert found[part] == expected[part], (ranks, program)
    return alone


def has_several_agents(case):
    return len(json.loads((case / "expected.json").read_text())["agents"]) > 1


def test_cases_and_examples(tmp_path):
    cases = sorted(path.parent for path in (ROOT / "tests/cases").rglob("expected.json"))
    worldless = [case for case in cases if not any("environment" in each.read_text() for each in case.glob("*.mas*"))]
    chosen = [case for place, case in enumerate(worldless) if place % STRIDE == 0 or has_several_agents(case)]
    examples = [[EXAMPLES / "marketplace"], [EXAMPLES / "gossip", "--param", "people=40", "--seed", 3]]
    examples.append([EXAMPLES / "mars", "--param", "steps=3", "--param", "team_size=4"])
    assert sum(map(has_several_agents, chosen)) > 5
    alone = assert_same([[case, "--max-rounds", 2000] for case in chosen] + examples, tmp_path)
    assert all(events for *_, events in alone)


@pytest.mark.parametrize("writer", [AplSociety, GoalSociety, SingleFileSociety])
def test_generated_systems(writer, tmp_path):
    random = Random(int(os.environ.get("SEED", "1")))
    folders = [write_files(tmp_path / str(number), writer(random).system()) for number in range(SYSTEMS // 3)]
    alone = assert_same([[folder, "--max-rounds", 25, "--max-inferences", 20_000] for folder in folders], tmp_path)
    kinds = Counter(event["kind"] for *_, events in alone for event in events)
    print(kinds, Counter(plain["status"] for plain, *_ in alone))
    assert sum(plain["status"] == 2 for plain, *_ in alone) < len(alone) / 4
    assert kinds["receive"] > len(alone)
