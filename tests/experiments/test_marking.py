"""Several programs in one experiment: marking a class, and comparing strategies."""

import csv
import os
import random
import re
import shlex
import signal
import subprocess
import time
import xml.etree.ElementTree as ET

import pytest

import agentlang
from agentlang.experiments import workers
from tests.support import COMMAND, EXAMPLES, ROOT, command, posix_only, write_files

GOOD = {path.name: path.read_text() for path in (EXAMPLES / "blocks-goal").iterdir() if path.is_file()}
PAGE = (ROOT / "docs/marking.md").read_text()
ONE_MOVE = {
    "build.mod2g": "use gripper as actionspec. exit = always. module build { if true then move(b4, b3). }",
    "gripper.act2g": "define move(X, Y) with pre { true } post { true }",
}
OWN_WORLD = """
from pathlib import Path
from agentlang import Environment, action
Path("own world ran").touch()
class Solved(Environment):
    @action
    def move(self, agent, block, to): pass
    def percepts(self, agent):
        return [("on", "b1", "table"), *(("on", f"b{n + 1}", f"b{n}") for n in (1, 2))]
"""


def with_first_rule(rule):
    return {"build.mod2g": GOOD["build.mod2g"].replace("module build {", "module build { " + rule)}


def with_world(declaration):
    return ONE_MOVE | {
        "main.mas2g": GOOD["main.mas2g"].replace('"blocks" as environment with blocks = 12', declaration),
    }


CLASS = {
    "a-good": {},
    "b-slow": with_first_rule("if bel(not(rested)) then insert(rested) + (self).send(go) + sleep(5).")
    | {"gripper.act2g": GOOD["gripper.act2g"].replace("on(X, To) }", "on(X, To), not(rested) }")},
    "c-crashes": with_first_rule("if bel(_ is 1 / 0) then print(never)."),
    "d-livelocks": with_first_rule("if true then print(again)."),
    "e-does-not-load": {"build.mod2g": "module build { if true print(a). }"},
    "f-own-test": ONE_MOVE | {"exam.test2g": "use main as mas. builder { do build. }"},
    "g-own-map": with_world('"blocks" as environment with start = [0, 1, 2, 0]'),
    "h-own-world": with_world('"solved.py" as environment') | {"solved.py": OWN_WORLD},
}


def read(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_the_page_marks_a_class_rightly(tmp_path):
    write_files(tmp_path, dict(re.findall(r"Save\sthis\sas\s`([^`]+)`:\s+```\n(.*?)```", PAGE, re.DOTALL)))
    for name, own in CLASS.items():
        texts = GOOD | own
        write_files(tmp_path / "class" / name, {file.replace("main", name): text for file, text in texts.items()})
    line, shown = re.search(r"```sh\nagentlang (.*?)\n```\s+```\n(.*?)```", PAGE, re.DOTALL).groups()
    first, _, *options = shlex.split(line.replace("\\\n", ""))
    result = command(first, *(f"class/{name}" for name in CLASS), *options, cwd=tmp_path)
    rows = read(tmp_path / "marks.csv")
    passed = [row["program"] for row in rows if row["verdict"] == "passed"]
    assert (result.returncode, len(rows), passed) == (1, 40, ["class/a-good"] * 5 + ["class/b-slow"] * 5)
    assert not (tmp_path / "own world ran").exists()
    printed = [" ".join(each.replace("\\", "/").split()) for each in result.stdout.splitlines()]
    for each in (" ".join(each.removesuffix("...").split()) for each in shown.splitlines()):
        assert any(other.startswith(each) for other in printed), result.stdout
    cheats = ["class/g-own-map", "class/h-own-world"]
    in_own_worlds = command("experiment", *cheats, "--test=exam.test2g", "--seeds=0", cwd=tmp_path)
    assert in_own_worlds.stdout.count("1 of 1") == 2
    recorded = {row["program"] for row in rows if row["recording"]}
    assert (len(recorded), len(list((tmp_path / "failed").iterdir()))) == (5, 25)
    answer = command("why", rows[10]["recording"], cwd=tmp_path)
    assert "builder has failed" in answer.stdout


WORLDS = {
    "loops at import": "while True: pass",
    "exits at import": "import os; os._exit(4)",
    "loops in a tick": "import agentlang\nclass W(agentlang.Environment):\n def tick(self):\n  while True: pass",
    "=fine": "import agentlang\nclass W(agentlang.Environment): pass",
}


@pytest.mark.parametrize("forks", {workers.CAN_FORK, False})
def test_a_program_costs_the_others_nothing(forks, tmp_path, monkeypatch):
    monkeypatch.setattr(workers, "CAN_FORK", forks)
    monkeypatch.chdir(tmp_path)
    for name, text in WORLDS.items():
        write_files(tmp_path / name, {"main.mas": "a : a @w.py", "a.2apl": "plans: skip;", "w.py": text})
    rows = agentlang.experiment([*WORLDS, "absent"], seeds=[0], time_limit=1.5, jobs=4, out="out.csv")
    assert [row["stopped"] for row in rows] == ["time-limit", "failed", "time-limit", "idle", "failed"]
    assert [row["program"] for row in rows] == [*WORLDS, "absent"]
    assert read("out.csv")[3]["program"] == "'=fine"


def test_programs_can_be_added_and_mended_but_not_changed(tmp_path, monkeypatch):
    monkeypatch.chdir(write_files(tmp_path, {"a.2apl": "plans: skip;", "b.2apl": "plans: {", "c.2apl": "plans: skip;"}))
    first, broken = agentlang.experiment(["a.2apl", "b.2apl"], seeds=[0], out="out.csv")
    assert broken["error"].startswith("b.2apl:1")
    write_files(tmp_path, {"b.2apl": "plans: skip; skip;"})
    assert not any(row["error"] for row in agentlang.experiment(["c.2apl", "b.2apl"], seeds=[0], out="out.csv"))
    assert agentlang.experiment(["a.2apl", "b.2apl"], seeds=[0], out="out.csv")[0] == first
    assert len(read("out.csv")) == 3
    write_files(tmp_path, {"a.2apl": "plans: print(a);"})
    with pytest.raises(agentlang.LoadError, match=r"a\.2apl, the parameters or the options differ"):
        agentlang.experiment(["a.2apl", "b.2apl"], seeds=[0], out="out.csv")


def test_measures_are_asked_of_the_final_beliefs(tmp_path):
    texts = {
        "main.mas": "ann : a\nbob : b",
        "a.2apl": "plans: send(bob, inform, hi()); +n(2.5);",
        "b.2apl": "beliefs: n(7). w(f(x)).",
    }
    measures = [
        "n=n(N)",
        "his=bob:n(N)",
        "w(W)",
        "count=bob:findall(X, n(X), L) and length(L, N)",
        "ok=n(7)",
        "no=n(8)",
        "none=n(X) and X > 9",
    ]
    [row] = agentlang.experiment(write_files(tmp_path, texts), seeds=[0], measures=measures)
    expected = {"n": 2.5, "his": 7, "w(W)": "f(x)", "count": 1, "ok": True, "no": False, "none": None, "messages": 1}
    assert row.items() >= expected.items()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--measure", "rounds=n(N)"], "there is a column rounds already"),
        (["--measure", "n=n(("], "<query>:1"),
        (["--world", "a.2apl"], "cannot give a world"),
        (["--world", "absent.mas"], "no file absent.mas"),
        (["--test", "a.2apl"], "a.2apl:1"),
        (["--strict"], "no --test"),
        (["--time-limit", "nan"], "positive number"),
        (["--plot", "plot.docx"], "must end in .svg"),
        (["--record", "a.2apl"], "cannot make the folder"),
    ],
)
def test_a_fault_of_the_command_is_no_programs_fault(arguments, words, tmp_path):
    result = command("experiment", "a.2apl", *arguments, cwd=write_files(tmp_path, {"a.2apl": "plans: skip;"}))
    assert (result.returncode, words in result.stderr) == (2, True), result.stderr


def test_a_difference_is_paired_by_seed_and_a_plot_keeps_names_as_text(tmp_path):
    idle = with_first_rule("if bel(not(rested)) then insert(rested).")
    for name, texts in {"a": GOOD, "_$b^{$ <&>": GOOD | idle}.items():
        write_files(tmp_path / name.replace("<&>", "&"), texts)
    sizes = ("--param=blocks=6", "--param=blocks=20")
    result = command("experiment", "a", "_$b^{$ &", *sizes, "--seeds=0..3", "--plot=p.svg", cwd=tmp_path)
    heading, *rows = result.stdout.partition("seed by seed:")[2].strip().splitlines()[:3]
    assert re.split("  +", heading.strip())[:4] == ["program", "blocks", "pairs", "rounds"]
    assert [re.split("  +", row.strip())[1:4] for row in rows] == [["6", "4", "+1"], ["20", "4", "+1"]]
    assert {"a", "_$b^{$ &", "blocks", "rounds"} <= set(ET.parse(tmp_path / "p.svg").getroot().itertext())


@posix_only
def test_an_experiment_that_is_killed_at_any_moment_ends_with_the_same_rows(tmp_path):
    def start(out):
        line = [COMMAND, "experiment", "a", "b", "absent", "--param=blocks=5", "--seeds=0..11", "--out", out]
        return subprocess.Popen(
            line, cwd=tmp_path, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, start_new_session=True
        )

    def untimed(out):
        return [list((row | {"seconds": ""}).items()) for row in read(tmp_path / out)]

    write_files(tmp_path / "a", GOOD)
    write_files(tmp_path / "b", GOOD | CLASS["c-crashes"])
    began = time.monotonic()
    assert start("whole.csv").wait() == 1
    seconds, chance = time.monotonic() - began, random.Random(os.environ.get("SEED", 0))
    for attempt in range(int(os.environ.get("INTERRUPTS", "3")) // 3):
        for _ in range(3):
            process = start(f"{attempt}.csv")
            time.sleep(seconds * chance.uniform(0.3, 0.8))
            chance.choice([os.kill, os.killpg])(
                process.pid, chance.choice([signal.SIGKILL, signal.SIGINT, signal.SIGTERM])
            )
            process.wait()
        assert start(f"{attempt}.csv").wait() == 1
        assert untimed(f"{attempt}.csv") == untimed("whole.csv")
