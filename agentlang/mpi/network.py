"""The ranks, and how they pass Python objects to each other. The only user of mpi4py's messages."""

from __future__ import annotations

import copyreg
import io
import os
import pickle
import sys
import time
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from agentlang.errors import LoadError, Source
from agentlang.terms.flat import flattened, rebuilt
from agentlang.terms.model import Float, Struct, Var

T = TypeVar("T")

_EAGER_SECONDS = 0.002
"""A longer wait sleeps, and so leaves the core to a rank that needs it."""

_sources: dict[str, Source] = {}


def import_mpi() -> Any:
    if sys.platform == "win32":
        raise LoadError("--mpi does not work on Windows; without it, an experiment uses all cores")
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError) as error:
        reason = str(error).partition("\n")[0]
        raise LoadError(f"--mpi needs mpi4py and an MPI library ({reason}); pip install mpi4py mpich") from None
    return MPI


def _warn_of_unseen_tasks() -> None:
    """Under the launcher of another MPI, each task takes itself for the only rank."""
    counts = [os.environ.get(name, "") for name in ("SLURM_STEP_NUM_TASKS", "OMPI_COMM_WORLD_SIZE", "PMI_SIZE")]
    if (tasks := max((int(each) for each in counts if each.isdecimal()), default=1)) > 1:
        print(
            f"agentlang: warning: the launcher started {tasks} tasks, but MPI sees only this one, so each does all the "
            "work; use the mpiexec of the MPI library that mpi4py has loaded",
            file=sys.stderr,
        )


def is_first_rank() -> bool:
    """Only that one prints."""
    return bool(import_mpi().COMM_WORLD.rank == 0)


def _source_named(name: str, text: str | None) -> Source:
    if text is not None:
        _sources.setdefault(name, Source(name, text))
    return _sources[name]


def _reduce_term(term: Any) -> tuple[Any, ...]:
    return rebuilt, (flattened(term),)


class Network:
    def __init__(self) -> None:
        self._mpi = import_mpi()
        self._world = self._mpi.COMM_WORLD
        self.rank: int = self._world.rank
        self.size: int = self._world.size
        self.is_waiting = False
        self.messages = 0
        if self.size == 1:
            _warn_of_unseen_tasks()
        self._sending: list[Any] = []
        self._sent_sources: list[set[str]] = [set() for _ in range(self.size)]

    @property
    def others(self) -> list[int]:
        return [rank for rank in range(self.size) if rank != self.rank]

    def send(self, rank: int, value: object) -> None:
        """Returns at once. A file's text goes to each rank only with the first position in it."""
        known = self._sent_sources[rank]

        def reduce_source(source: Source) -> tuple[Any, ...]:
            is_new = source.name not in known
            known.add(source.name)
            return _source_named, (source.name, source.text if is_new else None)

        pickler = pickle.Pickler(data := io.BytesIO(), pickle.HIGHEST_PROTOCOL)
        terms = dict.fromkeys((Struct, Float, Var), _reduce_term)
        pickler.dispatch_table = {**copyreg.dispatch_table, **terms, Source: reduce_source}
        pickler.dump(value)
        self._sending = [request for request in self._sending if not request.Test()]
        self._sending.append(self._world.Isend(data.getvalue(), rank))

    def receive(self, rank: int) -> Any:
        status, start, self.is_waiting = self._mpi.Status(), time.monotonic(), True
        while not self._world.Iprobe(rank, status=status):
            waited = time.monotonic() - start
            if waited < _EAGER_SECONDS:
                os.sched_yield()
            else:
                time.sleep(min(waited / 20, 0.01))
        self._world.Recv(data := bytearray(status.Get_count()), rank)
        self.is_waiting, self.messages = False, self.messages + 1
        return pickle.loads(data)

    def gather(self, value: Any) -> list[Any]:
        """Rank 0 gets every rank's value, and the others nothing."""
        if self.rank:
            self.send(0, value)
            return []
        return [value, *map(self.receive, self.others)]

    def gather_everywhere(self, value: Any) -> list[Any]:
        for rank in self.others:
            self.send(rank, value)
        return [value if rank == self.rank else self.receive(rank) for rank in range(self.size)]

    def on_all_ranks(self, load: Callable[[], T]) -> T:
        """If it fails on one rank, as where a machine lacks a file, it fails on all."""
        try:
            loaded = load()
        except LoadError as error:
            raise next(filter(None, self.gather_everywhere(error))) from None
        if failure := next(filter(None, self.gather_everywhere(None)), None):
            raise failure
        return loaded

    def scatter(self, values: Sequence[Any]) -> Any:
        """Each rank gets its own of rank 0's values."""
        if self.rank:
            return self.receive(0)
        for rank in self.others:
            self.send(rank, values[rank])
        return values[0]

    def broadcast(self, value: Any) -> Any:
        return self.scatter([value] * self.size)

    def finish(self) -> None:
        self._mpi.Request.Waitall(self._sending)

    def abort(self, status: int) -> None:
        self._world.Abort(status)
