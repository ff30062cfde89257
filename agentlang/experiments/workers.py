"""Spreads the trials over workers: processes on this machine, or the ranks of MPI."""

from __future__ import annotations

import multiprocessing
import os
import signal
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, ProcessPoolExecutor, wait
from contextlib import contextmanager
from functools import partial
from itertools import islice
from multiprocessing.process import BaseProcess
from typing import TypeAlias, cast
from weakref import WeakValueDictionary

from agentlang.errors import LoadError, RunError
from agentlang.experiments.design import Design, Trial
from agentlang.experiments.isolation import CAN_FORK, exit_with_parent, in_own_process
from agentlang.experiments.outcome import Outcome, perform
from agentlang.experiments.spawning import Spawner
from agentlang.mpi.network import Network

Outcomes: TypeAlias = Generator[tuple[Trial, Outcome], None, None]
"""In the order in which the runs end. Closing it stops them."""

Workers: TypeAlias = Callable[[list[Trial]], Outcomes]

_WAKE_SECONDS = 0.2
"""On Windows, Ctrl-C does not break off a wait."""

_designs: WeakValueDictionary[str, Design] = WeakValueDictionary()
"""By identity. A worker has inherited its design or made it, so a task need only name it."""


def local_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_locally(design: Design, jobs: int, trials: list[Trial]) -> Outcomes:
    return (_run_forked if CAN_FORK else _run_spawned)(design, jobs, trials)


def _run_spawned(design: Design, jobs: int, trials: list[Trial]) -> Outcomes:
    spawner = Spawner(design)
    with spawner.pool(jobs) as pool:
        yield from _as_completed(pool, spawner.attempt, jobs, design, trials)


def _run_forked(design: Design, jobs: int, trials: list[Trial]) -> Outcomes:
    _designs[design.identity] = design
    waiting, fruitless_pools = dict.fromkeys(trials), 0
    while waiting:
        try:
            with _local_pool(min(jobs, len(waiting))) as pool:
                for trial, outcome in _as_completed(pool, _attempt, jobs, design, list(waiting)):
                    del waiting[trial]
                    fruitless_pools = 0
                    yield trial, outcome
        except BrokenExecutor:  # a worker was killed, and took the pool with it; its runs are not at fault
            if (fruitless_pools := fruitless_pools + 1) > 2:
                raise RunError("something keeps killing the workers; the same command goes on from here") from None


@contextmanager
def _local_pool(jobs: int) -> Iterator[Executor]:
    with ProcessPoolExecutor(jobs, multiprocessing.get_context("fork"), _start_local_worker) as pool:
        others = set(multiprocessing.active_children())
        pool.submit(int)  # starts all workers
        workers = set(multiprocessing.active_children()) - others
        try:
            yield pool
        except BaseException:
            _kill(workers)
            raise


def _kill(processes: Iterable[BaseProcess]) -> None:
    for process in processes:
        process.kill()


def _start_local_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    exit_with_parent()


@contextmanager
def on_ranks(make_design: Callable[[], Design]) -> Iterator[tuple[Design, Workers] | None]:
    """Rank 0 hands out the trials. The others do them, and then get None."""
    network = Network()
    design = network.on_all_ranks(make_design)
    if len(set(network.gather_everywhere(design.identity))) > 1:
        raise LoadError("the ranks do not see the same files, or were not given the same options")
    network.finish()
    if network.size == 1:
        yield design, partial(run_locally, design, 1)
        return
    from mpi4py.futures import MPICommExecutor

    _designs[design.identity] = design
    if network.rank:
        signal.signal(signal.SIGINT, lambda *_: _kill(multiprocessing.active_children()))
    with MPICommExecutor() as pool:
        workers = partial(_as_completed, cast(Executor, pool), _attempt, network.size - 1, design)
        yield None if pool is None else (design, workers)


def _as_completed(
    pool: Executor, attempt: Callable[[str, Trial], Outcome], workers: int, design: Design, trials: Iterable[Trial]
) -> Outcomes:
    running: dict[Future[Outcome], Trial] = {}
    trials = iter(trials)
    try:
        while True:
            for trial in islice(trials, 2 * workers - len(running)):  # each worker has its next at hand
                running[pool.submit(attempt, design.identity, trial)] = trial
            if not running:
                return
            for future in wait(running, _WAKE_SECONDS, FIRST_COMPLETED).done:
                yield running.pop(future), future.result()
    finally:
        for future in running:
            future.cancel()


def _attempt(identity: str, trial: Trial) -> Outcome:
    plan, setting = (design := _designs[identity]).plan, design.settings[trial.setting]
    return in_own_process(partial(perform, plan, setting, trial.seed), plan.time_limit)
