"""Gives each run a new Python, where a process cannot be forked. That Python runs this module."""

from __future__ import annotations

import gc
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial

from agentlang import processes
from agentlang.errors import AgentlangError, LoadError
from agentlang.experiments.design import Design, Setting, Trial
from agentlang.experiments.isolation import ended_early, out_of_time
from agentlang.experiments.outcome import Outcome, failure, perform
from agentlang.experiments.programs import Program
from agentlang.prolog import engine
from agentlang.world.catalogue import describe_exception

# Unlike multiprocessing, this does not run the user's script again, so that needs no test of __name__.
_COMMAND = (sys.executable, "-P", "-m", "agentlang.experiments.spawning")
_READY = b"ready\n"


class Spawner:
    def __init__(self, design: Design) -> None:
        try:
            pickle.dumps(design.plan)
        except (pickle.PicklingError, TypeError, AttributeError) as error:
            raise LoadError(f"a parameter's value cannot be sent to another process: {error}") from None
        self._design = design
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

    def attempt(self, identity: str, trial: Trial) -> Outcome:
        plan, (program, values) = self._design.plan, self._design.settings[trial.setting]
        if program.error:
            return failure(program.error)
        order = (plan, program.name, (program.fingerprints, program.roles), values, trial.seed)
        with self._lock:
            if self._is_stopped:
                return failure("the experiment was stopped")
            child = processes.start_apart(_COMMAND, env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)})
            self._children.add(child)
        assert child.stdin
        assert child.stdout
        outcome: Outcome | None = None
        is_late = threading.Event()

        def end_late() -> None:
            is_late.set()
            processes.kill_with_children(child)

        timer = threading.Timer(plan.time_limit or 0, end_late)
        with suppress(OSError, EOFError, pickle.UnpicklingError), child:
            pickle.dump(pickle.dumps(order), child.stdin)
            child.stdin.flush()
            while (line := child.stdout.readline()) and not line.endswith(_READY):  # a sitecustomize may print
                pass
            if plan.time_limit:
                timer.start()
            outcome = pickle.load(child.stdout)
        timer.cancel()
        with self._lock:
            self._children.remove(child)
        return outcome or (out_of_time(plan.time_limit or 0) if is_late.is_set() else ended_early(child.wait()))


def _serve() -> None:
    # The pipes move to descriptors of their own, so that a world can neither print into them nor hand them on.
    orders, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    for descriptor in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), descriptor)
    order = pickle.load(orders)

    def exit_with_parent() -> None:
        os.read(orders.fileno(), 1)
        os._exit(1)

    threading.Thread(target=exit_with_parent, name="agentlang parent", daemon=True).start()
    perform_run = _prepared(order)
    answers.write(_READY)  # the time limit counts from here
    answers.flush()
    gc.freeze()  # so that the pipes do not count as files that the world has left open
    answers.write(pickle.dumps(perform_run()))
    answers.flush()
    sys.stderr.flush()
    os._exit(0)  # Python would wait for the threads of a world


def _prepared(order: bytes) -> Callable[[], Outcome]:
    try:
        plan, name, expected, values, seed = pickle.loads(order)
        with engine.locked():
            program = Program(name, plan)
    except Exception as error:
        return partial(failure, str(error) if isinstance(error, AgentlangError) else describe_exception(error))
    if (program.fingerprints, program.roles) != expected:
        return partial(failure, "the program's files have changed since the experiment began")
    return partial(perform, plan, Setting(program, values), seed)


if __name__ == "__main__":
    _serve()
