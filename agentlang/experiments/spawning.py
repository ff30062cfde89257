"""Gives each run a new Python, where a process cannot be forked. That Python runs this module."""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager, suppress

from agentlang import processes
from agentlang.errors import AgentlangError, LoadError
from agentlang.experiments.design import Design, Trial
from agentlang.experiments.isolation import ended_early
from agentlang.experiments.outcome import Outcome, failure, perform
from agentlang.prolog import engine
from agentlang.world.catalogue import describe_exception

# Unlike multiprocessing, this does not run the user's script again, so that needs no test of __name__.
_COMMAND = (sys.executable, "-P", "-m", "agentlang.experiments.spawning")
_READY = b"outcome:\n"


class Spawner:
    def __init__(self, design: Design) -> None:
        try:
            self._recipe = pickle.dumps(design.recipe)
        except (pickle.PicklingError, TypeError, AttributeError) as error:
            raise LoadError(f"a parameter's value cannot be sent to another process: {error}") from None
        self._children: set[subprocess.Popen[bytes]] = set()
        self._lock = threading.Lock()
        self._is_stopped = False

    @contextmanager
    def pool(self, jobs: int) -> Iterator[Executor]:
        """Its threads only wait for the children, which end with it."""
        with ThreadPoolExecutor(jobs) as pool:
            try:
                yield pool
            finally:
                with self._lock:
                    self._is_stopped = True
                    for child in self._children:
                        processes.kill_with_children(child)

    def attempt(self, fingerprint: str, trial: Trial) -> Outcome:
        with self._lock:
            if self._is_stopped:
                return failure("the experiment was stopped")
            child = processes.start_apart(_COMMAND, env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)})
            self._children.add(child)
        assert child.stdin
        assert child.stdout
        outcome: Outcome | None = None
        with suppress(OSError, EOFError, pickle.UnpicklingError), child:
            pickle.dump((self._recipe, fingerprint, trial), child.stdin)
            child.stdin.flush()
            while (line := child.stdout.readline()) and not line.endswith(_READY):  # a sitecustomize may print
                pass
            outcome = pickle.load(child.stdout)
        with self._lock:
            self._children.remove(child)
        return outcome or ended_early(child.wait())


def _serve() -> None:
    # The pipes move to descriptors of their own, so that a world can neither print into them nor hand them on.
    orders, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    for descriptor in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), descriptor)
    recipe, fingerprint, trial = pickle.load(orders)

    def exit_with_parent() -> None:
        os.read(orders.fileno(), 1)
        os._exit(1)

    threading.Thread(target=exit_with_parent, name="agentlang parent", daemon=True).start()
    answers.write(_READY + pickle.dumps(_outcome(recipe, fingerprint, trial)))
    answers.flush()
    sys.stderr.flush()
    os._exit(0)  # Python would wait for the threads of a world


def _outcome(recipe: bytes, fingerprint: str, trial: Trial) -> Outcome:
    try:
        with engine.locked():
            design = Design(*pickle.loads(recipe))
    except Exception as error:
        return failure(str(error) if isinstance(error, AgentlangError) else describe_exception(error))
    if design.fingerprint != fingerprint:
        return failure("the program's files have changed since the experiment began")
    return perform(design, trial)


if __name__ == "__main__":
    _serve()
