import os
import subprocess
import sys
import sysconfig
from pathlib import Path

from tests.support import ROOT


def test_the_wheel_works_in_a_new_environment_outside_the_checkout(tmp_path):
    def run(*arguments):
        environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        result = subprocess.run(
            list(map(str, arguments)), cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert result.returncode == 0, result.stderr
        return result.stdout

    pip, python = (sys.executable, "-m", "pip"), tmp_path / "new/bin/python"
    run(*pip, "wheel", "--no-deps", "--no-build-isolation", "--no-index", ROOT)
    run(sys.executable, "-m", "venv", "--without-pip", "new")
    run(*pip, "--python", python, "install", "--no-deps", "--no-index", *tmp_path.glob("*.whl"))
    # The dependencies are borrowed, so that this needs no network. The checkout is not: a .pth file is not followed.
    packages = Path(run(python, "-c", "import sysconfig; print(sysconfig.get_path('purelib'))").strip())
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    assert run(python, "-c", "import agentlang; print(agentlang.__file__)").startswith(str(packages))
    assert (packages / "agentlang/py.typed").exists()
    for example in ("blocks", "wumpus-goal"):
        run(tmp_path / "new/bin/agentlang", "new", example, "--from", example)
        assert "Idle after" in run(tmp_path / "new/bin/agentlang", "run", example)
