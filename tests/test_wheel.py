import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from tests.support import ROOT, write_files


@pytest.mark.parametrize("core", ["compiled", "source (compiling failed)", "source (not compiled)"])
def test_the_wheel_works_in_a_new_environment_outside_the_checkout(core, tmp_path):
    def run(*arguments, **variables):
        inherited = {
            name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "AGENTLANG_COMPILED")
        }
        environment = inherited | variables
        result = subprocess.run(
            list(map(str, arguments)), cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert result.returncode == 0, result.stderr
        return result.stdout

    pip, python = (sys.executable, "-m", "pip"), tmp_path / "new/bin/python"
    build = (*pip, "wheel", "--no-deps", "--no-build-isolation", "--no-index")
    if core == "compiled":
        run(*build, ROOT)
    elif core == "source (not compiled)":
        run(*build, ROOT, AGENTLANG_COMPILED="0")
        assert list(tmp_path.glob("*-py3-none-any.whl"))
    else:
        shutil.copytree(ROOT, tmp_path / "source", ignore=shutil.ignore_patterns(".*", "_native", "build", "tests"))
        write_files(tmp_path, {"broken/mypyc/__init__.py": "raise ImportError"})
        run(*build, "./source", PYTHONPATH=str(tmp_path / "broken"))
    run(sys.executable, "-m", "venv", "--without-pip", "new")
    run(*pip, "--python", python, "install", "--no-deps", "--no-index", *tmp_path.glob("*.whl"))
    # The dependencies are borrowed, so that this needs no network. The checkout is not: a .pth file is not followed.
    packages = Path(run(python, "-c", "import sysconfig; print(sysconfig.get_path('purelib'))").strip())
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    assert run(python, "-c", "import agentlang; print(agentlang.__file__)").startswith(str(packages))
    assert (packages / "agentlang/py.typed").exists()
    assert run(tmp_path / "new/bin/agentlang", "--version").endswith(f"core: {core}\n")
    for example in ("blocks", "wumpus-goal"):
        run(tmp_path / "new/bin/agentlang", "new", example, "--from", example)
        assert "Idle after" in run(tmp_path / "new/bin/agentlang", "run", example)
