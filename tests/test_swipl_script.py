import shutil
import subprocess

import pytest

from tests.support import ROOT


def fake_swipl(path, version):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\necho 'PLVERSION=\"{version}\";'\n")
    path.chmod(0o755)
    return path


def find_swipl(folder, system="debian", **variables):
    """Runs the script with no compiler and an empty home."""
    (folder / "bin").mkdir(exist_ok=True)
    (folder / "bin/sed").symlink_to(shutil.which("sed"))
    (folder / "bin/uname").write_text(f"#!/bin/sh\necho {'Darwin' if system == 'macos' else 'Linux'}\n")
    (folder / "bin/uname").chmod(0o755)
    (folder / "release").write_text(f"ID={system}\n")
    environment = {"PATH": str(folder / "bin"), "HOME": str(folder), "OS_RELEASE": str(folder / "release"), **variables}
    return subprocess.run([ROOT / "scripts/swipl.sh"], env=environment, capture_output=True, text=True)


def test_the_variable_comes_before_the_path(tmp_path):
    fake_swipl(tmp_path / "bin/swipl", 90209)
    chosen = fake_swipl(tmp_path / "my swipl", 90112)
    assert find_swipl(tmp_path, SWIPL=str(chosen)).stdout == f"{chosen}\n"


def test_an_old_one_is_passed_over_for_the_one_built_before(tmp_path):
    old = fake_swipl(tmp_path / "bin/swipl", 90004)
    built = fake_swipl(tmp_path / ".local/share/agentlang/swipl-9.2.9/bin/swipl", 90209)
    assert find_swipl(tmp_path, SWIPL=str(old)).stdout == f"{built}\n"


@pytest.mark.parametrize(
    ("system", "remedy"),
    [
        ("macos", "brew install"),
        ("ubuntu", "ppa:swi-prolog/stable"),
        ("debian", "install build-essential cmake zlib1g-dev"),
    ],
)
def test_where_it_cannot_build_it_says_what_to_install(system, remedy, tmp_path):
    result = find_swipl(tmp_path, system)
    assert (result.returncode, result.stdout, remedy in result.stderr) == (1, "", True)
