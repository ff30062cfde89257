"""Rows are never mixed, merged or lost."""

import csv
import gzip
import os
import threading

import numpy
import pytest

import agentlang
from agentlang.experiments.design import Design
from agentlang.experiments.plan import Plan
from agentlang.experiments.results_file import ResultsFile
from agentlang.runtime.options import Options
from tests.support import command, posix_only, write_files

PARAMETERS = """
    anything = Parameter(None)
    text = Parameter("")
    share = Parameter(0.5)
    grid_width = Parameter(1)
    def state(self):
        return {"seen": repr(self.anything)[:9]}
"""


def lab(folder, body, **more):
    world = f"import os\nfrom agentlang import *\nclass W(Environment):\n{body}"
    return write_files(folder, {"main.mas": "a : a @w.py", "a.2apl": "plans: skip;", "w.py": world, **more})


class Wall:
    def __init__(self, height):
        self.height = height


@pytest.mark.parametrize(
    ("key", "values", "shown"),
    [
        ("text", ["3.1", "3.10", "007"], ["3.1", "3.10", "007"]),
        ("share", ["0.1", "0.10", 0.1, "1"], [0.1, 1.0]),
        ("grid_width", ["7", "007", numpy.int8(7)], [7]),
        ("anything", [1, "1", 1.0, True, numpy.int64(1)], [1, "1", 1.0, True]),
        ("anything", [numpy.zeros((40, 40)), numpy.pad([[1.0]], (20, 19)), numpy.zeros((40, 40))], 2),
        ("anything", [Wall(1), Wall(2), Wall(1)], 2),
        ("anything", [lambda x: x + 1, lambda x: x + 2, [1], (1,), {1}], 5),
    ],
)
def test_each_value_is_one_setting_and_shows_as_it_was_used(key, values, shown, tmp_path):
    if os.name == "nt" and shown == 5:
        pytest.skip("a lambda cannot be sent to a new process")
    options = {"seeds": [0], "parameters": {key: values}, "out": tmp_path / "out.csv"}
    rows = agentlang.experiment(lab(tmp_path, PARAMETERS), **options)
    cells = [repr(row[key]) for row in rows]
    assert len(set(cells)) == len(cells) == shown if isinstance(shown, int) else cells == list(map(repr, shown))
    assert agentlang.experiment(tmp_path, **options) == rows


def test_what_cannot_be_told_apart_is_refused(tmp_path):
    with pytest.raises(agentlang.LoadError, match="one parameter"):
        agentlang.experiment(lab(tmp_path, PARAMETERS), parameters={"gridWidth": 1, "grid_width": 2})
    with pytest.raises(agentlang.LoadError, match="cannot be told from others"):
        agentlang.experiment(tmp_path, parameters={"anything": threading.Lock()})


def test_an_older_file_keeps_its_spellings_and_all_its_rows(tmp_path):
    options = {"seeds": [0], "parameters": {"text": "3.10", "share": ["0.1", "0.10"]}, "out": tmp_path / "out.csv"}
    heading = "seed,text,share,stopped,rounds,seconds,hits,evaluated,updates,error,w.seen,experiment\n"
    rows = [f"0,3.10,{share},idle,77,0.1,0,0,0,,None,x74c88999d0\n" for share in ("0.1", "0.10")]
    options["out"].write_text(heading + "".join(rows))
    [row] = agentlang.experiment(lab(tmp_path, PARAMETERS), **options)
    assert (row["text"], row["rounds"], options["out"].read_text().count(",77,")) == ("3.10", 77, 2)


@pytest.mark.parametrize(
    ("reading", "changed"),
    [
        ("self.locate('price.txt').read_text()", "lab/price.txt"),
        ("open(os.path.join(os.path.dirname(__file__), 'data', 'price.txt')).read()", "lab/data/price.txt"),
        ("open('here.txt').read()", "here.txt"),
        ("__import__('prices')", "lab/prices.py"),
    ],
)
def test_a_change_in_what_a_run_read_is_refused(reading, changed, tmp_path, monkeypatch):
    monkeypatch.chdir(write_files(tmp_path, {changed: "5"}))
    lab(tmp_path / "lab", f" def setup(self):\n  {reading}\n  open('log', 'a').write('x')\n  open('log').read()")
    for seed in (0, 1):
        assert not agentlang.experiment("lab", seeds=[seed], out="out.csv")[0]["error"]
    write_files(tmp_path, {changed: "500"})
    with pytest.raises(agentlang.LoadError, match="which its runs read, has changed"):
        agentlang.experiment("lab", seeds=[2], out="out.csv")


def test_files_that_change_places_are_refused(tmp_path):
    texts = {"main.mas": "a : a\nb : b", "a.2apl": "plans: skip;", "b.2apl": "plans: print(b);"}
    agentlang.experiment(write_files(tmp_path, texts), seeds=[0], out=tmp_path / "out.csv")
    write_files(tmp_path, {"a.2apl": texts["b.2apl"], "b.2apl": texts["a.2apl"]})
    with pytest.raises(agentlang.LoadError, match="holds another experiment"):
        agentlang.experiment(tmp_path, seeds=[1], out=tmp_path / "out.csv")


@posix_only
def test_a_change_during_the_experiment_stops_it(tmp_path):
    lab(tmp_path, " def setup(self):\n  os.system(f'echo >> {__file__}')")
    with pytest.raises(agentlang.RunError, match=r"w\.py has changed since"):
        agentlang.experiment(tmp_path, seeds=[0, 1], jobs=1, out=tmp_path / "out.csv")
    assert len((tmp_path / "out.csv").read_text().splitlines()) == 2


def test_a_run_that_was_killed_is_done_again(tmp_path):
    lab(
        tmp_path,
        " def tick(self):\n  if os.path.exists(__file__ + '.full'): os.kill(os.getpid(), 9)",
        **{"w.py.full": ""},
    )
    assert agentlang.experiment(tmp_path, seeds=[0, 1], out=tmp_path / "out.csv")[0]["error"]
    (tmp_path / "w.py.full").unlink()
    assert not agentlang.experiment(tmp_path, seeds=[0], out=tmp_path / "out.csv")[0]["error"]
    assert [row["stopped"] for row in csv.DictReader((tmp_path / "out.csv").read_text().splitlines())] == [
        "idle",
        "failed",
    ]


def test_a_file_stays_claimed_while_it_is_read_and_replaced(tmp_path):
    out, program = tmp_path / "out.csv", write_files(tmp_path, {"a.2apl": "plans: skip;"}) / "a.2apl"
    agentlang.experiment(program, seeds=[0], out=out)
    before, results = out.read_bytes(), ResultsFile(Design(Plan([str(program)], {}, Options())), out, [])
    assert out.read_bytes() == before  # which opens and closes it once more
    assert "another experiment is writing" in command("experiment", program, "--out", out).stderr
    with pytest.raises(agentlang.LoadError, match="another experiment is writing"):
        agentlang.experiment(program, out=out)
    results.close()
    assert out.read_bytes() == before


@posix_only
def test_numpy_gives_numbers_that_differ_between_seeds_and_repeat(tmp_path):
    state = "{'noise': np.float32(np.random.normal()), 'sum': np.ones(3, int).sum(), "
    state += "'any': np.ones(1).any(), 'own': random.random()}"
    lab(tmp_path, f" def state(self):\n  import random, numpy as np\n  return {state}")
    numpy.random.random()
    rows, again = (agentlang.experiment(tmp_path, seeds=range(3)) for _ in range(2))
    assert [(repr(row["w.sum"]), row["w.any"]) for row in rows] == [("3", True)] * 3
    for column in ("w.noise", "w.own"):
        assert len({row[column] + 1 for row in rows + again}) == 3


@pytest.mark.parametrize("name", ["run", "experiment"])
def test_the_files_that_a_world_leaves_open_are_saved(name, tmp_path):
    body = """
 def setup(self):
  import atexit, gzip
  self.files = [open("log.txt", "w"), gzip.open("log.gz", "wt")]
  atexit.register(self.tick)
 def tick(self):
  for file in self.files: file.write("x")
"""
    result = command(name, ".", *["--seeds=0"] * (name == "experiment"), cwd=lab(tmp_path, body))
    assert (result.returncode, "Error" in result.stderr) == (0, False)
    assert (tmp_path / "log.txt").read_bytes() == gzip.decompress((tmp_path / "log.gz").read_bytes()) == b"xxx"


@posix_only
def test_tasks_that_cannot_see_each_other_are_told(tmp_path):
    write_files(tmp_path, {"a.2apl": "plans: skip;"})
    result = command(
        "experiment", ".", "--seeds=0", "--mpi", cwd=tmp_path, env=os.environ | {"SLURM_STEP_NUM_TASKS": "4"}
    )
    assert "started 4 tasks, but MPI sees only this one" in result.stderr
