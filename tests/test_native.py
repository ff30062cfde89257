"""The compiled core is used only if it was made from the present source, and is as safe as the source."""

import os
import shutil
import signal
import subprocess
import sys
import time

import pytest

from agentlang import native
from agentlang.environments.blocks import BlocksWorld
from agentlang.world.actions import action
from tests.support import COMMAND, ROOT, goal_system, posix_only, prints_of, write_files

WHICH = "import agentlang.cache.query as q, agentlang; print(agentlang.native.status, hasattr(q.Query.ask, '__code__'))"

needs_binaries = pytest.mark.skipif(
    native.status != "compiled" and os.environ.get("AGENTLANG_COMPILED") != "1", reason="make compile builds them"
)


@needs_binaries
@pytest.mark.parametrize("edited", ["cache/query.py", "compiler/theory.py"])
def test_an_edit_puts_the_binaries_aside(edited, tmp_path):
    def core():
        return subprocess.run([sys.executable, "-c", WHICH], cwd=tmp_path, capture_output=True, text=True).stdout

    shutil.copytree(ROOT / "agentlang", tmp_path / "agentlang")
    assert core() == "compiled False\n"
    with (tmp_path / "agentlang" / edited).open("a") as file:
        file.write("\n")
    assert core() == "source (it has changed since it was compiled) True\n"


def test_a_bundled_world_can_be_subclassed():
    class Counting(BlocksWorld):
        @action
        def count(self, agent):
            return len(self.state()["on"])

    assert prints_of("plans: @w(count(), N); print(N);", environments={"w": Counting(blocks=3)}) == ["3"]


def test_a_long_list_and_a_deep_plan_are_freed_without_recursion():
    rules = "up(200000, L) <- true | print(done); up(N, L) <- true | { up(N + 1, [N | L]); skip; }"
    assert prints_of(f"plans: [ up(0, []); ] pcrules: {rules}") == ["done"]


@pytest.mark.parametrize(
    "files",
    [
        {"main.2apl": "beliefs: p. plans: print(begun); [ while B(p) skip; ]"},
        {"main.2apl": "plans: print(begun); f(); pcrules: f() <- true | f();"},
        {"main.2apl": "beliefs: q :- _ is rand, numlist(1, 99999, _). plans: print(begun); [ while B(q) skip; ]"},
        goal_system("module main { }", init_mod2g="use loop. module init { if true then print(begun) + loop. }")
        | {"loop.mod2g": "exit = never. module loop { if bel(p) then print(never). }"},
    ],
    ids=["chunk", "rounds", "slow queries", "module"],
)
@posix_only
def test_ctrl_c_reaches_a_loop_that_never_leaves_compiled_code(files, tmp_path):
    arguments = [COMMAND, "run", write_files(tmp_path, files), "--realtime"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, text=True) as run:
        try:
            assert "begun" in run.stdout.readline()
            time.sleep(0.2)
            run.send_signal(signal.SIGINT)
            assert run.communicate(timeout=30)[0].startswith("Interrupted after")
        finally:
            run.kill()
