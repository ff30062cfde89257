"""What an example must do, whatever its task."""

import json

from tests.support import EXAMPLES, behaviour, command, report_of


def assert_runs_cleanly(name, **parameters):
    """Starts it as a user does, then checks that no cache mode changes what it does. Returns the report."""
    checked = command("check", EXAMPLES / name)
    assert (checked.returncode, checked.stdout, checked.stderr) == (0, "", "")
    settings = [f"--param={key}={value}" for key, value in parameters.items()]
    ran = command("run", EXAMPLES / name, "--json", "--cache", "off", *settings)
    assert (ran.returncode, ran.stderr) == (0, "")
    report = json.loads(ran.stdout)
    assert report["stopped"] == "idle"
    for cache in ("flags", "facts"):
        cached = report_of(EXAMPLES / name, cache=cache, verify_cache=True, parameters=parameters)
        assert behaviour(cached) == behaviour(report)
    return report
