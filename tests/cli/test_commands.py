import json
import os
import re
import signal
import subprocess
import time

import pytest

from agentlang import native
from tests.support import COMMAND, EXAMPLES, MODES, command, posix_only, write_files


def program(folder, text):
    return write_files(folder, {"main.2apl": text}) / "main.2apl"


def test_the_json_report(tmp_path):
    result = command("run", program(tmp_path, "goals: p and q. plans: +on(a, b); print(hi);"), "--json")
    report = json.loads(result.stdout)
    assert isinstance(report.pop("seconds"), float)
    assert report == {
        "format": 1,
        "stopped": "idle",
        "rounds": 3,
        "agents": {
            "main": {"prints": ["hi"], "beliefs": ["on(a,b)"], "goals": ["p and q"], "cycles": 3, "error": None}
        },
        "environments": {},
        "queries": {"hits": 0, "evaluated": 1, "updates": 1, "memo_hits": 0, "memo_evaluated": 0},
    }


def test_a_piped_run_is_plain_and_says_what_the_cache_saved():
    result = command("run", EXAMPLES / "blocks", "--stats")
    assert "\x1b" not in result.stdout
    assert re.search(
        r"hit rate\n(.*\n)+Idle after \d+ rounds\. The cache saved [1-9]\d* of [\d,]+ queries", result.stdout
    )


@pytest.mark.parametrize(
    ("text", "options", "status", "stopped"),
    [
        ("plans: while B(true) skip;", ["--max-rounds", 5], 0, "max-rounds"),
        ("plans: B(never);", [], 1, "stuck"),
        ("plans: B(X > 1);", [], 1, "idle"),
    ],
)
def test_exit_status(text, options, status, stopped, tmp_path):
    result = command("run", program(tmp_path, text), "--json", *options)
    assert (result.returncode, json.loads(result.stdout)["stopped"]) == (status, stopped)
    assert bool(re.match(r".*main\.2apl:1:\d+: .*\n  plans.*\n +\^\n$", result.stderr)) == bool(status)


@pytest.mark.parametrize(
    "arguments",
    [
        ["run"],
        ["run", "nowhere"],
        ["run", EXAMPLES],
        ["run", EXAMPLES / "hello", "--param", "x"],
        ["walk"],
        ["new", "x", "--from", "y"],
    ],
    ids=str,
)
def test_a_usage_or_load_error_is_status_2(arguments):
    result = command(*arguments)
    assert (result.returncode, result.stdout) == (2, "")
    assert result.stderr
    assert "Traceback" not in result.stderr


@pytest.mark.parametrize(
    "endless", ["B(loop);", "B(guarded);", "[ while B(true) skip; ]", "while B(true) skip;"], ids=str
)
@posix_only
def test_ctrl_c_always_gives_the_report(endless, tmp_path):
    text = f"beliefs: loop :- loop. guarded :- catch(loop, _, true). plans: print(begun); {endless}"
    trace = tmp_path / "trace.jsonl"
    arguments = [
        COMMAND,
        "run",
        program(tmp_path, text),
        "--json",
        "--max-inferences",
        str(10**15),
        "--trace-file",
        trace,
    ]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            while process.poll() is None and not (trace.exists() and "begun" in trace.read_text()):
                time.sleep(0.02)
            time.sleep(0.1)
            process.send_signal(signal.SIGINT)
            stdout, stderr = process.communicate(timeout=30)
        finally:
            process.kill()
    report = json.loads(stdout)
    assert (process.returncode, stderr, report["stopped"], report["agents"]["main"]["prints"]) == (
        130,
        "",
        "interrupted",
        ["begun"],
    )


@pytest.mark.parametrize("options", [[], ["--trace"]])
def test_a_closed_pipe_is_quiet(options, tmp_path):
    arguments = [COMMAND, "run", program(tmp_path, "plans: while B(true) print(y);"), *options]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.wait(timeout=30), process.stderr.read()) == (0, b"")


def test_an_environment_that_prints_does_not_spoil_the_report(tmp_path):
    world = "from agentlang import *\nprint('loaded')\nclass W(Environment):\n  def tick(self): print('tick')"
    write_files(tmp_path, {"main.mas": "a : a @w.py", "a.2apl": "plans: skip;", "w.py": world})
    assert json.loads(command("run", tmp_path, "--json").stdout)["stopped"] == "idle"


def test_check_warns_with_status_0_and_fails_with_2(tmp_path):
    warned = command("check", program(tmp_path, "plans: go();"))
    assert (warned.returncode, "1:8: warning: there is no PC rule" in warned.stderr) == (0, True)
    assert command("check", program(tmp_path, "plans: go()")).returncode == 2


def test_bench_compares_every_mode():
    result = json.loads(command("bench", EXAMPLES / "blocks", "--json", "--repeat", 1).stdout)
    off, flags = result["modes"]["off"], result["modes"]["flags"]
    assert tuple(result["modes"]) == MODES
    assert flags["h"] == 1 - flags["computed"] / off["computed"] > 0.3
    assert result["model"]["N"] * result["model"]["cycles"] == pytest.approx(off["computed"])
    assert all(result["model"][key] > 0 for key in ("K", "U", "c_qry", "c_upd", "c_hit"))
    assert "predicted gain" in command("bench", EXAMPLES / "hello").stdout


def test_new_lists_copies_and_never_overwrites(tmp_path):
    listed = [line.split()[0] for line in command("new").stdout.splitlines() if line]
    assert {"hello", "blocks", "wumpus", "driver", "blocks-goal", "wumpus-goal"} <= set(listed)
    assert command("new", tmp_path / "mine", "--from", "hello").returncode == 0
    (tmp_path / "mine/main.2apl").write_text("mine")
    assert command("new", tmp_path / "mine", "--from", "hello").returncode == 2
    assert (tmp_path / "mine/main.2apl").read_text() == "mine"


@pytest.mark.parametrize("name", ["run", "step", "check", "deps", "bench", "new", "lsp"])
def test_help_has_an_example(name):
    assert re.search(rf"Example:\n +agentlang {name}\s", command(name, "--help").stdout)


def test_version():
    lines = r"agentlang \d.*\njanus \d.*\nSWI-Prolog \d+\.\d+\.\d+\ncore: "
    assert re.fullmatch(lines + re.escape(native.status) + "\n", command("--version").stdout)


def test_another_swipl_or_a_wrong_home_does_no_harm(tmp_path):
    (tmp_path / "swipl").write_text("#!/bin/sh\nexit 1\n")
    (tmp_path / "swipl").chmod(0o755)
    environment = os.environ | {"PATH": str(tmp_path), "SWI_HOME_DIR": str(tmp_path), "XDG_CACHE_HOME": "/dev/null"}
    assert command("run", EXAMPLES / "hello", env=environment).returncode == 0


def test_a_broken_prolog_gets_a_remedy(tmp_path):
    write_files(tmp_path, {"janus_swi/__init__.py": "", "janus_swi/_swipl.so": "damaged"})
    result = command("run", EXAMPLES / "hello", env=os.environ | {"PYTHONPATH": str(tmp_path)})
    assert (result.returncode, "pip install --force-reinstall" in result.stderr) == (2, True)
