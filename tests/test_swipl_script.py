import shutil
import subprocess

import pytest

from tests.support import ROOT, write_files


def fake_swipl(path, version):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\necho 'PLVERSION=\"{version}\";'\n")
    path.chmod(0o755)
    return path


def find_swipl(folder, system="debian", **variables):
    """Runs the script with no compiler and an empty home."""
    (folder / "bin").mkdir(exist_ok=True)
    for name in ("sed", "mkdir", "rm"):
        if not (folder / "bin" / name).exists():
            (folder / "bin" / name).symlink_to(shutil.which(name))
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
        ("fedora", "dnf install"),
        ("rocky", "micromamba"),
        ("debian", "install build-essential cmake zlib1g-dev"),
    ],
)
def test_where_it_cannot_build_it_says_what_to_install(system, remedy, tmp_path):
    result = find_swipl(tmp_path, system)
    [line] = result.stderr.splitlines()
    assert (result.returncode, result.stdout, remedy in line) == (1, "", True)


def fake_micromamba(folder, script):
    write_files(folder, {"bin/micromamba": f"#!/bin/sh\n{script}\n"})
    (folder / "bin/micromamba").chmod(0o755)


def test_a_ready_built_one_is_fetched_once(tmp_path):
    ready = fake_swipl(tmp_path / "ready/bin/swipl", 100000)
    copy = f'while [ "$1" != --prefix ]; do shift; done; {shutil.which("cp")} -R "{ready.parents[1]}" "$2"'
    fake_micromamba(tmp_path, copy)
    fetched = find_swipl(tmp_path, "macos").stdout
    assert fetched == f"{tmp_path}/.local/share/agentlang/swipl-9.2.9-conda/bin/swipl\n"
    fake_micromamba(tmp_path, "exit 1")
    assert find_swipl(tmp_path, "macos").stdout == fetched


def test_if_fetching_fails_the_other_ways_are_tried(tmp_path):
    fake_micromamba(tmp_path, "exit 1")
    assert find_swipl(tmp_path, "macos").stderr.splitlines()[-1].endswith("brew install swi-prolog")
