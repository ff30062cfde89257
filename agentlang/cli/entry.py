"""The start and the end of the process, which are most of a short run."""

import gc
import sys


def main() -> None:
    gc.disable()  # importing and loading make no garbage; the commands turn it on again
    from agentlang.cli.main import main as run_command

    status = run_command()
    gc.freeze()  # spares the last collection
    sys.exit(status)
