"""Each example runs under Wine as it does on Linux. `make test-windows` records the latter by running this file."""

import json
import os
from pathlib import Path

import pytest

from tests.support import EXAMPLES, behaviour, report_of

RECORDING = os.environ.get("RUNS_ON_LINUX")
NAMES = sorted({path.parent.name for path in EXAMPLES.glob("*/main.*")} - {"taxi"})  # that one needs Gymnasium


def run_of(name):
    return json.dumps(behaviour(report_of(EXAMPLES / name, max_rounds=300, seed=7)))


@pytest.mark.skipif(not RECORDING, reason="make test-windows runs it")
@pytest.mark.parametrize("name", NAMES)
def test_a_seed_gives_the_run_that_it_gives_on_linux(name):
    assert json.loads(run_of(name)) == json.loads(json.loads(Path(RECORDING).read_text())[name])


if __name__ == "__main__":
    print(json.dumps({name: run_of(name) for name in NAMES}))
