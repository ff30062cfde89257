"""Ctrl-C at random moments. `make soak` has the long form."""

import json
import os
import random
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tests.support import COMMAND, EXAMPLES, command, single_file_system, wait_until, write_files

MANY_ANSWERS = single_file_system("""main module { beliefs { n(0). } program {
    if bel(n(N), M is N + 1, findall(p(X, N), between(1, 150, X), L), member(Y, L)) then delete(n(N)) + insert(n(M)).
} }""")
CAUGHT_ERRORS = """beliefs: n(0). risky(N) :- catch(_ is N / 0, _, true), numlist(1, 50, L), member(50, L).
beliefupdates: { n(N) and risky(N) } Count() { not n(N), n(N + 1) }
plans: while B(true) { Count(); adopta(g); dropgoal(g); send(main, inform, m(1)); }"""
BUSY_MEMO = """beliefs: n(0). load(K, Load) :- findall(V, (slot(K, V), between(1, 300, _)), All), length(All, Load).
    loads(All) :- findall(Load, (between(0, 8, K), load(K, Load)), All).
beliefupdates: { n(N) and K is N mod 9 and loads(_) } Count()
    { not n(N), n(N + 1), not slot(K, N - 9), slot(K, N) }
plans: while B(true) { Count(); }"""
LONG_RUNS = [
    {"main.2apl": BUSY_MEMO},
    MANY_ANSWERS,
    {"main.2apl": CAUGHT_ERRORS},
    [EXAMPLES / "mars", "--param", "steps=100000"],
    [EXAMPLES / "elevator", "--param", "people=100000"],
    [EXAMPLES / "tileworld", "--realtime", "--param", "holes=100000"],
]


@pytest.mark.skipif(sys.platform != "linux", reason="it looks in /proc")
@pytest.mark.parametrize("seed", range(int(os.environ.get("INTERRUPTS", "6"))))
def test_ctrl_c_at_any_moment_gives_the_report(seed, tmp_path):
    chance, program = random.Random(seed), LONG_RUNS[seed % len(LONG_RUNS)]
    arguments = [write_files(tmp_path, program)] if isinstance(program, dict) else program
    options = chance.choice([[], [], ["--cache", "facts"], ["--trace-file", tmp_path / "trace"]])
    pipe = subprocess.PIPE
    with subprocess.Popen([COMMAND, "run", *arguments, "--json", *options], stdout=pipe, stderr=pipe) as process:
        try:  # the third thread, which looks out for Ctrl-C, starts when the program has been loaded
            wait_until(
                lambda: len(list(Path(f"/proc/{process.pid}/task").iterdir())) >= 3 or process.poll() is not None
            )
            time.sleep(chance.random() ** 2 * 0.4)
            process.send_signal(signal.SIGINT)
            stdout, stderr = process.communicate(timeout=60)
        finally:
            process.kill()
    assert (process.returncode, b"Traceback" in stderr) == (130, False), stderr
    assert json.loads(stdout)["stopped"] == "interrupted"


SIGNAL_STACK = """
import ctypes, threading, agentlang

def signal_stack():
    buffer = ctypes.create_string_buffer(64)
    ctypes.pythonapi.sigaltstack(None, buffer)
    return buffer.raw

def run(goal):
    before = signal_stack()
    with agentlang.load_text(f"plans: B({goal});") as system:
        system.run()
    kept.append(signal_stack() == before)

kept = []
run("member(_, [a])")
thread = threading.Thread(target=run, args=["pairs_keys([], _)"])
thread.start()
thread.join()
run("list_to_assoc([], _)")
assert kept[1:] == [True, True], kept
"""


@pytest.mark.skipif(sys.platform == "win32", reason="it has no signal stacks")
def test_no_engine_that_ends_leaves_its_freed_signal_stack_in_use():
    subprocess.run([sys.executable, "-c", SIGNAL_STACK], check=True)


def test_ctrl_c_gives_the_report_on_every_system(tmp_path):
    world = """import signal, threading, agentlang
class World(agentlang.Environment):
    @agentlang.action
    def press(self, agent):
        threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()"""
    program = "beliefs: spin :- spin. plans: @w(press()); B(spin);"
    write_files(tmp_path, {"main.mas": "a : a @w.py", "a.2apl": program, "w.py": world})
    result = command("run", tmp_path, "--max-inferences", 10**15)
    assert (result.returncode, result.stdout.startswith("Interrupted after")) == (130, True), result.stderr
