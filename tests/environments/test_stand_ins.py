"""For which jars a bundled world stands in."""

import struct
import zipfile

import pytest

from agentlang.environments.bw4t import BW4TWorld
from agentlang.environments.mars import MarsWorld
from agentlang.errors import LoadError
from agentlang.world.catalogue import environment_class
from agentlang.world.host import Host

MASSIM = "massim.eismassim."
CLIENT = MASSIM + "EnvironmentInterface"
EMPTY_CLASS = struct.pack(">IHHH7H", 0xCAFEBABE, 0, 52, 1, *[0] * 7)


def write_jar(path, main_class, *classes):
    path.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(path, "w") as jar:
        jar.writestr("META-INF/MANIFEST.MF", f"Main-Class: {main_class}\n")
        for name in (main_class, *classes):
            jar.writestr(name.replace(".", "/") + ".class", EMPTY_CLASS)


def chosen(name, folder):
    return environment_class(name, folder, None).__name__


def entity_of(world, name, folder):
    return next(iter(Host(world, folders=[folder, folder], declared_as=name).entities.items()))


@pytest.mark.parametrize(
    ("name", "world"),
    [
        ("eismassim-1.0.3a.jar", "MarsWorld"),
        ("massim-2019-4.0/eismassim-2.0.1.jar", "MarsWorld"),
        ("bw4t-client-3.10.1-jar-with-dependencies.jar", "BW4TWorld"),
        ("blocksworld3d.jar", "BlocksWorld"),
        ("wumpus-2apl.jar", "WumpusWorld"),
        ("blockworld-2012.jar", "GridWorld"),
    ],
)
def test_a_missing_jar_of_a_copied_version_has_a_stand_in(name, world, tmp_path):
    assert chosen(name, tmp_path) == world


@pytest.mark.parametrize(
    ("name", "version"),
    [
        ("eismassim-2.1-changed.jar", "2.1"),
        ("..\\lib\\eismassim-4.5-jar-with-dependencies.jar", "4.5"),
        ("EISMASSim3.2.jar", "3.2"),
        ("eismassim-2022-1.1.1.jar", "2022"),
        ("bw4t-client-4.0.0.jar", "4.0.0"),
        ("blocksworld-2.0.jar", "2.0"),
        ("wumpusworld-2.0.jar", "2.0"),
        ("ElevatorSim-v2.jar", "2"),
    ],
)
def test_a_missing_jar_of_a_later_version_is_refused(name, version, tmp_path):
    with pytest.raises(LoadError, match=f"is missing. It is version {version},"):
        chosen(name, tmp_path)


def test_a_placeholder_for_a_later_version_is_refused(tmp_path):
    (tmp_path / "eismassim-4.5.jar").write_text("stored elsewhere")
    with pytest.raises(LoadError, match=r"placeholder for one\. It is version 4\.5,"):
        chosen("eismassim-4.5.jar", tmp_path)


@pytest.mark.parametrize(
    ("name", "classes", "world"),
    [
        ("eismassim-1.0.3.jar", [], "MarsWorld"),
        ("eismassim-4.5.jar", [], "JavaEnvironment"),
        ("client.jar", ["Mars2011Entity"], "MarsWorld"),
        ("eismassim.jar", ["Mars2012Entity", "Mars2013Entity"], "JavaEnvironment"),
        ("eismassim.jar", ["entities.ScenarioEntity"], "JavaEnvironment"),
    ],
)
def test_a_client_of_a_later_contest_runs_itself(name, classes, world, tmp_path):
    write_jar(tmp_path / name, CLIENT, *(MASSIM + each for each in classes))
    assert chosen(name, tmp_path) == world


def test_the_client_decides_the_edition_of_mars_unless_it_is_set(tmp_path, capsys):
    def year(name, **parameters):
        return entity_of(MarsWorld(vertices=10, **parameters), name, tmp_path)[1][4:8]

    write_jar(tmp_path / "eismassim-1.0.3a.jar", CLIENT, MASSIM + "Mars2012Entity")
    assert [year(f"eismassim-{version}.jar") for version in ("1.0.3", "1.0.3a", "2.0")] == ["2011", "2012", "2012"]
    assert year("eismassim-2.0.jar", edition=2011) == year("eismassim.jar", edition=2011) == year("mars") == "2011"
    assert not capsys.readouterr().err
    assert year("eismassim.jar") == "2011"
    assert "nothing tells which contest eismassim.jar is for" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("name", "main_class", "robot"),
    [("client.jar", "BW4TRemoteEnvironment", "Bot1"), ("BW4TClient.jar", "environment.RemoteEnvironment", "Bot_1")],
)
def test_the_class_of_a_client_tells_version_2_of_bw4t(name, main_class, robot, tmp_path):
    write_jar(tmp_path / name, f"nl.tudelft.bw4t.client.{main_class}")
    assert entity_of(BW4TWorld(), name, tmp_path) == (robot, "bot")


@pytest.mark.parametrize("home", ["work/a/b/c", "work", "elsewhere"])
def test_the_folder_environments_is_above_the_program_or_in_the_current_folder(home, tmp_path, monkeypatch):
    for folder in ("work/a/b/c", "elsewhere"):
        (tmp_path / folder).mkdir(parents=True)
    monkeypatch.chdir(tmp_path / "elsewhere")
    write_jar(tmp_path / home / "environments/blockworld.jar", "own.Env")
    assert chosen("blockworld.jar", tmp_path / "work/a/b/c") == "JavaEnvironment"
    assert chosen("lib/blockworld.jar", tmp_path / "work/a/b/c") == "GridWorld"
    (tmp_path / home / "environments/blockworld.py").write_text(
        "import agentlang\nclass Own(agentlang.Environment): ..."
    )
    assert chosen("blockworld.jar", tmp_path / "work/a/b/c") == "Own"
