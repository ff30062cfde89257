import subprocess
import sys
import threading

import pytest

from agentlang.prolog import engine
from tests.support import ROOT

# In a process of its own, since the collector's state is the whole process's.
MANY_ATOMS = """
import agentlang
from agentlang.prolog import engine
from benchmarks.growth import with_rules

with agentlang.load_text(with_rules(2000)) as system:
    system.run(20_000)
    print(engine.janus.query_once("statistics(agc, N)")["N"])
"""


def test_many_atoms_do_not_keep_the_atom_collector_running():
    result = subprocess.run([sys.executable, "-c", MANY_ATOMS], cwd=ROOT, capture_output=True, text=True, check=True)
    assert int(result.stdout) < 200


@pytest.mark.parametrize("stop", [KeyboardInterrupt, TimeoutError])
def test_what_ends_a_long_query_stays_itself_in_any_call_to_prolog(stop):
    def on_long_work():
        raise stop

    with engine.locked(on_long_work):
        watchdog = threading.Thread(target=engine._signal, args=[engine.call("this_thread")])
        watchdog.start()
        watchdog.join()
        with pytest.raises(stop):
            engine.call("adjust_atom_collector")
