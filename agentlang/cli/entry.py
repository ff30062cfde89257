"""The start and the end of the process, which are most of a short run."""

import atexit
import gc
import os
import sys
import threading
from contextlib import suppress

from agentlang.cli.deferring import seldom_used_modules_deferred

_WITH_CLEANUP_OF_THEIR_OWN = ("agentlang.world.sibling_modules", "mpi4py", "multiprocessing", "asyncio")
"""The first is there with a world of the user's, whose open files only Python's own ending would flush."""


def main() -> None:
    gc.disable()  # importing and loading make no garbage; the commands turn it on again
    with seldom_used_modules_deferred():
        import lark  # noqa: F401
    from agentlang.cli.main import main as run_command
    from agentlang.cli.output import Exit

    status = run_command()
    has_threads = (
        "concurrent.futures.thread" in sys.modules or sum(not each.daemon for each in threading.enumerate()) > 1
    )
    if status == Exit.INTERRUPTED and has_threads:
        _leave(status)  # Python would wait for the threads of an environment
    if not (has_threads or sys.getprofile() or sys.modules.keys() & _WITH_CLEANUP_OF_THEIR_OWN):
        atexit._run_exitfuncs()
        _leave(status)  # Python would free its objects one by one
    gc.freeze()  # spares the last collection
    sys.exit(status)


def _leave(status: int) -> None:
    with suppress(OSError):
        sys.stdout.flush()
        sys.stderr.flush()
    os._exit(status)
