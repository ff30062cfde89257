"""run --trace and --trace-file."""

import json
import signal
import subprocess

import pytest

from agentlang.cli.trace_lines import lines_of
from tests.support import COMMAND, EXAMPLES, ROOT, command, posix_only, trace_of, write_files

PROGRAM = """beliefs:
  n(0).
beliefupdates:
  { n(N) } Up() { not n(N), n(N + 1) }
goals:
  n(1).
pgrules:
  n(1) <- n(N) | count(N);
pcrules:
  count(N) <- X is floor(random(1)) | { print(at(N)); Up(); }
"""


def account(program):
    lines = lines_of(trace_of(program, 50)[0])
    return [(line.depth, line.label[0], "".join(text for text, _ in line.spans)) for line in lines]


def test_effects_stand_under_their_cause():
    lines = account(PROGRAM)
    expected = [
        (0, "rule", "n(1) <- n(N) | count(N);"),
        (1, "with", "N = 0"),
        (1, "miss", "n(N): yes (first asked)"),
        (0, "do", "count(0)"),
        (2, "with", "N = 0, X = 0"),
        (2, "volatile", "X is floor(random(1)): yes"),
        (0, "do", "print(at(0))"),
        (1, "print", "at(0)"),
        (0, "do", "Up()"),
        (1, "fact", "-n(0)"),
        (1, "fact", "+n(1)"),
        (1, "goal", "achieved n(1)"),
    ]
    remaining = iter(lines)
    assert all(line in remaining for line in expected), lines


def test_a_miss_names_the_update_that_set_its_flag():
    assert (1, "miss", "lit: yes (after +lit)") in account("goals: g. plans: +lit; pgrules: g <- lit | +g;")


def test_the_queries_of_a_rule_that_failed_stand_alone():
    lines = account("goals: g. pgrules:\n g <- absent | skip;\n g <- true | +g;")
    assert (0, "miss", "absent: no (first asked)") in lines


@pytest.mark.parametrize("example", ["marketplace", "elevator", "bombs"])
def test_every_event_is_told_once_and_documented(example):
    events = trace_of(EXAMPLES / example, 30)[0]
    assert sum(line.label[0] != "with" for line in lines_of(events)) == len(events)
    manual = (ROOT / "docs" / "debugging.md").read_text(encoding="utf-8")
    assert [
        word for word in {word for each in events for word in (each.kind, *each.details)} if f"`{word}`" not in manual
    ] == []


def test_a_piped_trace_is_plain_and_ends_before_the_closing_lines(tmp_path):
    write_files(tmp_path, {"main.2apl": "goals: g. plans: print('\x1b[2J'); pgrules: g <- absent | skip;"})
    result = command("run", tmp_path, "--trace", "--cache", "off")
    lines = result.stdout.splitlines()
    assert (result.returncode, lines[0]) == (0, "round 1, main")
    assert "\x1b" not in result.stdout
    assert "[main]" not in result.stdout
    assert lines[lines.index("1 goal was not reached:") - 1].startswith("  miss absent: no")
    assert lines[-1].startswith("Idle after")


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM])
@posix_only
def test_an_interrupted_run_leaves_valid_json_lines(tmp_path, ending):
    write_files(tmp_path, {"main.2apl": "plans: while B(true) { +a; print(tick); -a; }"})
    trace = tmp_path / "trace.jsonl"
    # It prints more than a pipe holds, so it cannot reach its last round before the signal.
    arguments = [COMMAND, "run", tmp_path, "--trace-file", trace, "--max-rounds", "100000"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        process.send_signal(ending)
        process.communicate(timeout=60)
    start, *events = map(json.loads, trace.read_text().splitlines())
    assert (start["format"], start["kind"], start["agents"]) == (1, "start", ["main"])
    assert {"action", "belief", "print"} <= {event["kind"] for event in events}
