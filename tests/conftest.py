import os
import signal
import sys

import agentlang

_NOT_ON_WINDOWS = ["mpi", "prolog/test_oracle.py", "test_swipl_script.py", "test_wheel.py"]
"""They need MPI, a swipl, a POSIX shell or a checkout."""
collect_ignore = _NOT_ON_WINDOWS if sys.platform == "win32" else []

# On Windows the tests read their files in UTF-8 mode, but the commands that they start must do without it.
if "PYTEST_XDIST_WORKER" in os.environ:
    os.environ.pop("PYTHONUTF8", None)

# A shell's background job ignores Ctrl-C, and so would the commands that the tests start and interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)

# Loading raises Python's recursion limit, which Hypothesis does not expect to change inside a test.
agentlang.load_text("").close()
