"""agentlang run --mpi: starts a rank, and sees to it that no rank is left waiting for one that has gone."""

from __future__ import annotations

import os
import signal
import sys
import traceback
from collections.abc import Callable, Mapping
from pathlib import Path

from agentlang.cli.garbage import start_collecting
from agentlang.cli.output import Exit
from agentlang.compiler.loading import compile_path
from agentlang.errors import AgentlangError, LoadError
from agentlang.mpi.network import Network
from agentlang.mpi.run import SplitRun
from agentlang.runtime.options import Options
from agentlang.runtime.run import Run
from agentlang.world.host import running_host

_PATIENCE_SECONDS = 1.5


def run_split(program: Path, options: Options, parameters: Mapping[str, str], drive: Callable[[Run], int]) -> int:
    """Rank 0 drives the run, and gives the status."""
    network = Network()
    signal.signal(signal.SIGINT, lambda *_: _abort(network, "interrupted while loading", Exit.INTERRUPTED))
    try:
        status = _take_part(network, program, options, parameters, drive)
    except (AgentlangError, OSError):
        if network.rank == 0:
            raise
        status = Exit.DONE
    except BaseException:
        traceback.print_exc()
        _abort(network, "failed, so the run ends", Exit.FAILED)
        raise
    network.finish()
    return status


def _take_part(
    network: Network, program: Path, options: Options, parameters: Mapping[str, str], drive: Callable[[Run], int]
) -> int:
    if options.realtime:
        raise LoadError("--realtime and --mpi do not go together, since each rank would have its own clock")
    run = SplitRun(network, network.on_all_ranks(lambda: compile_path(program)), options, parameters)
    _stop_on_interrupt(run, network)
    if network.rank:
        start_collecting(len(run.agents))
        run.serve()
        return Exit.DONE
    try:
        status = drive(run)
    except OSError as error:  # such as a closed pipe, in the middle of a round
        if isinstance(error, BrokenPipeError):
            network.abort(Exit.DONE)
        _abort(network, f"cannot write: {error.strerror}", Exit.BAD_INPUT)
        raise
    except AgentlangError:
        run.release_ranks()
        raise
    run.release_ranks()
    return status


def _stop_on_interrupt(run: SplitRun, network: Network) -> None:
    """All ranks stop at the next exchange. A cycle that does not end by itself is broken off."""
    messages, alarms = -1, 0

    def interrupt(*_: object) -> None:
        nonlocal messages
        run.exchange.stop, messages = KeyboardInterrupt(), network.messages
        signal.setitimer(signal.ITIMER_REAL, _PATIENCE_SECONDS, _PATIENCE_SECONDS)

    def break_off(*_: object) -> None:
        nonlocal messages, alarms
        is_held, messages, alarms = network.messages == messages, network.messages, alarms + 1
        if run.exchange.has_stopped:
            signal.setitimer(signal.ITIMER_REAL, 0)
        elif alarms > 3:
            _abort(network, "interrupted inside a call that cannot be stopped, so there is no report", Exit.INTERRUPTED)
        elif is_held and not (network.is_waiting or running_host()):
            raise KeyboardInterrupt

    signal.signal(signal.SIGALRM, break_off)
    signal.signal(signal.SIGINT, interrupt)


def _abort(network: Network, reason: str, status: int) -> None:
    os.write(sys.stderr.fileno(), f"agentlang: rank {network.rank} {reason}\n".encode())
    network.abort(status)
