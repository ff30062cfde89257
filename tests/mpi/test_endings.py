"""How a run on several ranks is refused, interrupted or broken off."""

import json
import os
import signal
import subprocess
import sys

import pytest

from tests.mpi.ranks import mpiexec, on_ranks
from tests.support import COMMAND, EXAMPLES, children_of, command, wait_until, write_files

COUNTING = "beliefs: n(0). beliefupdates: { n(N) } Up() { not n(N), n(N + 1) } plans: print(go); while B(true) Up();"
IN_ONE_QUERY = "beliefs: loop :- loop. plans: B(loop);"


@pytest.fixture
def started(tmp_path):
    """Two agents that never end. The first runs on rank 0."""
    processes = []

    def start(second):
        first = COUNTING.replace("go", "o" * 20_000)  # enough to make the trace reach its file
        write_files(tmp_path, {"main.mas": "a : a\nb : b", "a.2apl": first, "b.2apl": second})
        trace, pipe = tmp_path / "trace.jsonl", subprocess.PIPE
        options = ["--mpi", "--json", "--trace-file", trace, "--max-inferences", 2**60]
        processes.append(
            subprocess.Popen(
                mpiexec(2, COMMAND, "run", tmp_path, *options), stdin=pipe, stdout=pipe, stderr=pipe, text=True
            )
        )
        wait_until(lambda: trace.exists() and trace.stat().st_size)
        return processes[0]

    yield start
    processes[0].terminate()


@pytest.mark.parametrize("second", [COUNTING, IN_ONE_QUERY], ids=["between rounds", "inside a query"])
def test_ctrl_c_gives_the_report_of_all_ranks(started, second):
    process = started(second)
    process.send_signal(signal.SIGINT)
    output, errors = process.communicate(timeout=60)
    report = json.loads(output[output.index("{") :].splitlines()[0])  # mpiexec has its own words on Ctrl-C
    assert (report["stopped"], list(report["agents"]), errors) == ("interrupted", ["a", "b"], "")
    assert process.returncode == 130


@pytest.mark.parametrize("rank", [0, 1])
def test_a_rank_that_dies_ends_the_run(started, rank):
    process = started(COUNTING)
    [proxy] = children_of(process.pid)
    ranks = children_of(proxy)
    os.kill(ranks[rank], signal.SIGKILL)
    output, errors = process.communicate(timeout=60)
    assert process.returncode
    assert "signal 9" in output + errors


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([EXAMPLES / "blocks"], "see agentlang experiment"),
        ([EXAMPLES / "gossip", "--realtime"], "--realtime and --mpi"),
        ([EXAMPLES / "gossip", "--param", "friends=500"], "more people than friends"),
        (["absent.mas"], "there is no file"),
        ([EXAMPLES / "hello", "--trace-file", "absent/trace.jsonl"], "absent/trace.jsonl"),
    ],
)
def test_a_refusal_is_said_once(arguments, words):
    result = on_ranks(2, "run", *arguments, "--mpi")
    assert (result.returncode, result.stdout, result.stderr.count(words)) == (2, "", 1)


def without_waits(text):
    return "".join(line for line in text.splitlines(keepends=True) if not line.startswith("cleo waits for"))


def test_stats_and_the_trace_as_text_cover_all_ranks():
    arguments = ["run", EXAMPLES / "marketplace", "--stats", "--trace", "--cache", "off"]
    assert on_ranks(3, *arguments, "--mpi").stdout == without_waits(command(*arguments).stdout)


def test_one_rank_needs_no_mpiexec():
    arguments = ["run", EXAMPLES / "marketplace"]
    assert command(*arguments, "--mpi").stdout == without_waits(command(*arguments).stdout)


@pytest.mark.parametrize("name", ["run", "experiment"])
def test_only_the_option_needs_mpi(name, tmp_path):
    without = "import sys; sys.modules['mpi4py'] = None; from agentlang.cli.entry import main; main()"
    plain, split = (
        subprocess.run(
            [sys.executable, "-c", without, name, EXAMPLES / "hello", *more],
            capture_output=True,
            text=True,
            cwd=tmp_path,
        )
        for more in ([], ["--mpi"])
    )
    assert (plain.returncode, split.returncode) == (0, 2)
    assert "pip install mpi4py" in split.stderr
