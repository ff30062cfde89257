"""agentlang experiment, and the function."""

import csv
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import numpy
import pytest

import agentlang
from agentlang.experiments import workers
from agentlang.experiments.cells import from_cell, to_cell
from agentlang.experiments.design import Design, Trial
from agentlang.experiments.statistics import student_t
from agentlang.experiments.summary import Table, summary
from tests.mpi.ranks import mpiexec, on_ranks
from tests.support import COMMAND, EXAMPLES, children_of, command, posix_only, report_of, wait_until, write_files

# The value of `fate` says what becomes of a run. Each run notes its process in a file.
LAB = """
import os, time
from pathlib import Path
from agentlang import Environment, Parameter
import helper

class Lab(Environment):
    fate = Parameter("fine")
    rounds = Parameter(0)

    def setup(self):
        self.drawn = self.random.randint(0, 1000)
        with open(Path(__file__).with_name("started"), "a") as file:
            print(os.getpid(), file=file)
        if self.fate == "refuse":
            raise ValueError("not today")
        os.RUNS_HERE = getattr(os, "RUNS_HERE", 0) + 1

    def tick(self):
        print("noise")
        if self.fate == "raise":
            raise RuntimeError("boom")
        if self.fate == "exit":
            os._exit(3)
        if self.fate == "crash":
            os.kill(os.getpid(), 9)
        while self.fate == "wait" and not Path(__file__).with_name("go").exists():
            time.sleep(0.02)

    def state(self):
        extra = {"odd": True} if self.drawn % 2 else {}
        return {"drawn": self.drawn, "text": '=1+1,\\n"é"', "runs_here": os.RUNS_HERE, "nested": [1], **extra}
"""

# The command as it is where there is no fork.
SPAWNING = [
    sys.executable,
    "-c",
    "from agentlang.experiments import workers; workers.CAN_FORK = False; from agentlang.cli.entry import main; main()",
]
COMMANDS = {"plain": [COMMAND], "spawning": SPAWNING}


def line_for(way, arguments):
    """The way is one of COMMANDS, or a number of ranks."""
    return [*COMMANDS[way], *arguments] if way in COMMANDS else mpiexec(way, COMMAND, *arguments, "--mpi")


@pytest.fixture
def lab(tmp_path):
    files = {"main.mas": "a : a @lab.py", "a.2apl": "plans: print(hi);", "lab.py": LAB, "helper.py": ""}
    return write_files(tmp_path / "lab", files)


def read(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def untimed(rows):
    return [[(key, value) for key, value in row.items() if key != "seconds"] for row in rows]


def started(lab):
    return list(map(int, (lab / "started").read_text().split())) if (lab / "started").exists() else []


def test_each_row_is_the_run_of_its_seed_and_setting():
    rows = agentlang.experiment(EXAMPLES / "blocks", seeds=numpy.arange(3), parameters={"blocks": numpy.array([5, 9])})
    assert [(row["blocks"], row["seed"]) for row in rows] == [(size, seed) for size in (5, 9) for seed in range(3)]
    for row in rows:
        report = report_of(EXAMPLES / "blocks", seed=row["seed"], parameters={"blocks": row["blocks"]})
        moves = report["environments"]["world"]["moves"]
        expected = {"stopped": "idle", "rounds": report["rounds"], "world.moves": moves}
        expected |= {key: report["queries"][key] for key in ("hits", "evaluated", "updates")}
        assert row.items() >= expected.items()


def test_the_file_does_not_depend_on_the_workers(lab, tmp_path):
    def arguments(name):
        return ["experiment", lab, "--seeds=0..3,7", "--param=rounds=-1", "--param=rounds=2", "--out", tmp_path / name]

    results = {
        "one": command(*arguments("one"), "--jobs", 1),
        "three": command(*arguments("three"), "--jobs", 3),
        "spawned": subprocess.run([*SPAWNING, *arguments("spawned")], capture_output=True, text=True),
    }
    if sys.platform != "win32":
        results["two ranks"] = on_ranks(2, *arguments("two ranks"), "--mpi")
        results["three ranks"] = on_ranks(3, *arguments("three ranks"), "--mpi")
    rows = read(tmp_path / "one")
    for name, result in results.items():
        assert (result.returncode, result.stderr.splitlines()[-1]) == (0, "10 of 10 runs done")
        assert (result.stdout.count("Means over"), "noise" in result.stdout) == (1, False)
        assert untimed(read(tmp_path / name)) == untimed(rows)
    assert [row["param.rounds"] for row in rows] == ["-1"] * 5 + ["2"] * 5
    assert {(row["lab.text"], row["lab.runs_here"]) for row in rows} == {('\'=1+1,\n"é"', "1")}
    assert {row["lab.odd"] for row in rows} == {"true", ""}
    assert "lab.nested" not in rows[0]


@pytest.mark.parametrize("way", ["plain", "spawning", pytest.param(3, marks=posix_only)])
def test_a_failure_costs_its_own_row(lab, tmp_path, way):
    errors = {"refuse": "not today", "raise": "boom", "exit": "status 3", "crash": "(signal|status) 9", "fine": "^$"}
    arguments = ["experiment", lab, "--seeds=0", "--out", tmp_path / "out.csv", *(f"--param=fate={x}" for x in errors)]
    result = subprocess.run(line_for(way, arguments), stdin=subprocess.DEVNULL, capture_output=True, text=True)
    assert result.returncode == 1
    assert "error with seed 0, fate=refuse: " in result.stderr
    rows = read(tmp_path / "out.csv")
    assert [row["fate"] for row in rows if re.search(errors[row["fate"]], row["error"])] == list(errors)


@pytest.fixture
def waiting(lab, tmp_path):
    """Starts an experiment whose first run ends, and whose second waits for the file `go`."""
    arguments = ["experiment", lab, "--seeds=0..1", "--param=fate=fine", "--param=fate=wait", "--out", tmp_path / "out"]
    processes = []

    def start(way="plain"):
        line = line_for(way, arguments) + ["--jobs=1"] * (way in COMMANDS)
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        processes.append(subprocess.Popen(line, text=True, start_new_session=True, **pipes))
        wait_until(lambda: len(started(lab)) == 2 and read(tmp_path / "out"))
        return processes[0], arguments

    yield start
    processes[0].terminate()


@pytest.mark.parametrize(
    ("way", "is_killed"),
    [*((way, True) for way in COMMANDS), *(pytest.param(way, False, marks=posix_only) for way in (*COMMANDS, 2))],
)
def test_the_same_command_goes_on_where_it_was_stopped(waiting, lab, tmp_path, way, is_killed):
    process, arguments = waiting(way)
    assert "another experiment is writing" in command(*arguments).stderr
    process.kill() if is_killed else os.killpg(process.pid, signal.SIGINT)
    _, errors = process.communicate(timeout=60)  # which returns only when no process holds the pipes any more
    assert "Traceback" not in errors
    assert is_killed or (process.returncode, "goes on" in errors) == (130, True)
    [first] = read(tmp_path / "out")
    (lab / "go").touch()
    (lab / "started").unlink()
    assert command(*arguments).returncode == 0
    rows = read(tmp_path / "out")
    assert (len(started(lab)), len(rows)) == (3, 4)
    assert rows[0].items() >= first.items()


@posix_only
def test_a_killed_worker_is_replaced(waiting, lab, tmp_path):
    process, _ = waiting()
    os.kill(children_of(process.pid)[0], signal.SIGKILL)
    (lab / "go").touch()
    process.communicate(timeout=60)
    assert (process.returncode, [row["stopped"] for row in read(tmp_path / "out")]) == (0, ["idle"] * 4)


def test_what_a_spawned_run_cannot_be_given_is_told(lab, monkeypatch):
    def seeds_after_an_edit(self, seeds):
        (lab / "a.2apl").write_text("plans: skip;")
        return [Trial(0, 0)]

    monkeypatch.setattr(workers, "CAN_FORK", False)
    monkeypatch.setattr(Design, "trials", seeds_after_an_edit)
    assert "have changed" in agentlang.experiment(lab)[0]["error"]
    with pytest.raises(agentlang.LoadError, match="cannot be sent"):
        agentlang.experiment(lab, parameters={"fate": type("Local", (str,), {})("fine")})


def test_a_file_that_was_cut_off_or_saved_by_a_spreadsheet_goes_on(lab, tmp_path):
    out = tmp_path / "out.csv"
    whole = agentlang.experiment(lab, seeds=range(2), out=out)
    data = out.read_bytes()
    for changed in (
        data[:-4],
        data[:-30],
        data[: data.rindex(b"=1+1") + 3],
        b"\xef\xbb\xbf" + data.replace(b"\r", b""),
    ):
        out.write_bytes(changed)
        assert untimed(agentlang.experiment(lab, seeds=range(2), out=out)) == untimed(whole)
    assert len(started(lab)) == 2 + 3
    assert len(agentlang.experiment(lab, seeds=[5], out=out)) == 1
    assert [row["seed"] for row in read(out)] == ["0", "1", "5"]


@pytest.mark.parametrize(
    "change",
    ["a.2apl", "lab.py", "helper.py", {"parameters": {"rounds": 1}}, {"cache": "off"}, {"max_rounds": 9}],
    ids=str,
)
def test_another_experiment_is_refused(lab, tmp_path, change):
    agentlang.experiment(lab, seeds=[0], out=(out := tmp_path / "out.csv"))
    before = out.read_bytes()
    if isinstance(change, str):
        (lab / change).write_text((lab / change).read_text() + "\n ")
    with pytest.raises(agentlang.LoadError, match="holds another experiment"):
        agentlang.experiment(lab, seeds=[1], out=out, **({} if isinstance(change, str) else change))
    assert out.read_bytes() == before


def test_a_file_of_the_first_format_goes_on(tmp_path):
    (out := tmp_path / "out.csv").write_text(
        "seed,stopped,rounds,seconds,hits,evaluated,updates,error,experiment\n0,idle,77,0.1,0,0,0,,xe0cee4deed\n"
    )
    rows = agentlang.experiment(write_files(tmp_path, {"a.2apl": "plans: skip;"}), seeds=range(2), out=out)
    assert [row["rounds"] == 77 for row in rows] == [True, False]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--seeds", "9..0"], "--seeds takes"),
        (["--seeds", "0..99999999999999999999"], "limit of 1,000,000"),
        (["--param", "rounds=1", "--param", "rounds=many"], "it must be a whole number"),
        (["--param", "round=1"], "did you mean rounds"),
        (["--out", "lab/a.2apl"], "does not hold the results"),
        (["--out", "lab"], "not an ordinary file"),
        (["--out", "absent/out.csv"], "cannot write"),
    ],
)
def test_bad_input_is_refused_before_any_run(lab, arguments, words):
    result = command("experiment", lab, *arguments, cwd=lab.parent)
    assert (result.returncode, started(lab), list(lab.parent.glob("*.csv"))) == (2, [], [])
    assert words in result.stderr


def test_without_a_name_the_file_is_named_after_the_experiment(lab, tmp_path):
    for setting in ("rounds=1", "rounds=2", "rounds=1"):
        result = command("experiment", lab, "--seeds=0", "--param", setting, cwd=tmp_path)
    assert len(list(tmp_path.glob("lab-*.csv"))) == len(started(lab)) == 2
    assert (tmp_path / Path(result.stdout.split()[-1].rstrip("."))).is_file()


@pytest.mark.parametrize("text", ["=1", " =1", "+a", "-a", "@a", "\ta", "'a", "007", "1e5", "3/4", "1-2", "TRUE", "12"])
def test_text_stays_text(text):
    assert (to_cell(text), from_cell(to_cell(text))) == ("'" + text, text)


@pytest.mark.parametrize("value", [-3, 2.5e-7, 1e22, True, None, "plain", "2apl"])
def test_other_values_come_back_as_they_were(value):
    assert "'" not in to_cell(value)
    assert repr(from_cell(to_cell(value))) == repr(value)


def test_the_means_leave_out_failed_runs():
    def row(rounds, winner, error=None):
        lead = rounds if winner == "B" else "none"
        others = dict.fromkeys(("stopped", "seconds", "hits", "evaluated"))
        return {**others, "size": 3, "rounds": rounds, "w.winner": winner, "w.lead": lead, "error": error}

    rows = [row(2, "A"), row(4, "A"), row(4, "A"), row(6, "A"), row(9, "B"), row(1000, "B", "boom")]
    heading, figures, *_ = (re.split(r"  +", line.strip()) for line in summary(Table(["size"], [rows]), 100))
    assert heading == ["size", "runs", "failed", "rounds", "w.winner=A", "w.winner=B", "w.lead"]
    assert figures == ["3", "5", "1", "5.0 ± 3.3", "80% (38-96)", "20% (4-62)", "9 in 1 of them"]


@pytest.mark.parametrize(("freedom", "quantile"), [(1, 12.706), (5, 2.571), (9, 2.262), (30, 2.042), (1000, 1.962)])
def test_the_quantiles_are_those_of_the_tables(freedom, quantile):
    assert student_t(freedom) == pytest.approx(quantile, abs=0.001)


def test_a_file_that_named_the_auto_cache_goes_on(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (out := tmp_path / "a-xe2e5c3bfb6.csv").write_text(
        "seed,stopped,rounds,seconds,hits,evaluated,updates,error,experiment\n0,idle,77,0.1,0,0,0,,xe2e5c3bfb6\n"
    )
    program = write_files(tmp_path, {"a.2apl": "plans: skip;"}) / "a.2apl"
    assert command("experiment", program, "--cache", "auto", "--seeds", "0..1").returncode == 0
    assert [row["rounds"] == "77" for row in csv.DictReader(out.read_text().splitlines())] == [True, False]
