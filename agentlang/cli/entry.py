"""The start and the end of the process, which are most of a short run."""

import atexit
import gc
import os
import sys
import threading
from contextlib import suppress

from agentlang.cli.deferring import seldom_used_modules_deferred

_WITH_WORLD_OF_THE_USER = "agentlang.world.sibling_modules"
_WITH_CLEANUP_OF_THEIR_OWN = (_WITH_WORLD_OF_THE_USER, "mpi4py", "multiprocessing", "asyncio")


def main() -> None:
    gc.disable()  # importing and loading make no garbage; the commands turn it on again
    with seldom_used_modules_deferred():
        import lark  # noqa: F401
    from agentlang.cli.main import main as run_command
    from agentlang.cli.output import Exit

    atexit.register(_close_files_of_worlds)  # the first, so that it runs after those of a world
    status = run_command()
    has_threads = (
        "concurrent.futures.thread" in sys.modules or sum(not each.daemon for each in threading.enumerate()) > 1
    )
    if status == Exit.INTERRUPTED and has_threads:
        _close_files_of_worlds()
        _leave(status)  # Python would wait for the threads of an environment
    if not (has_threads or sys.getprofile() or sys.modules.keys() & _WITH_CLEANUP_OF_THEIR_OWN):
        atexit._run_exitfuncs()
        _leave(status)  # Python would free its objects one by one
    gc.freeze()  # spares the last collection
    sys.exit(status)


def _close_files_of_worlds() -> None:
    if _WITH_WORLD_OF_THE_USER in sys.modules:
        from agentlang.world.open_files import close_open_files

        gc.unfreeze()
        close_open_files()
        gc.freeze()


def _leave(status: int) -> None:
    with suppress(OSError):
        sys.stdout.flush()
        sys.stderr.flush()
    os._exit(status)
