"""Builds the jars of the tests, with a stand-in for the EIS library that has the shapes of its versions."""

import re
import subprocess
import zipfile
from pathlib import Path

from agentlang.environments.java import tools
from tests.support import write_files

SOURCES = Path(__file__).parent / "sources"
MAVEN = "nl.uu.cs.is.apapl."


def _container(name, base):
    body = f"public {name}(String name, Parameter... parts) {{ this.name = name; this.parts = List.of(parts); }}"
    if base == "DataContainer":
        return f"class {name} extends DataContainer {{ {body} }}"
    return f"class {name} extends Parameter {{ {_NAMED} {body} }}"


_NAMED = """String name; List<Parameter> parts;
    public String getName() { return name; } public List<Parameter> getParameters() { return parts; }"""
_VALUE = """class {0} extends Parameter {{
    {1} it; public {0}({1} it) {{ this.it = it; }} public {1} getValue() {{ return it; }} }}"""
_EIS = {
    "eis.EIDefaultImpl": "class EIDefaultImpl {}",
    "eis.AgentListener": "interface AgentListener { void handlePercept(String agent, Percept percept); }",
    "eis.EnvironmentListener": """interface EnvironmentListener { void handleNewEntity(String entity);
        void handleStateChange(String state); void handleEnvironmentEvent(EnvironmentEvent event); }""",
    "eis.PerceptUpdate": """class PerceptUpdate { List<Percept> gone, added;
        public PerceptUpdate(List<Percept> gone, List<Percept> added) { this.gone = gone; this.added = added; }
        public List<Percept> getAddList() { return added; } public List<Percept> getDeleteList() { return gone; } }""",
    "eis.exceptions.ActException": """class ActException extends Exception {
        public ActException(String reason) { super(reason); } }""",
    "eis.iilang.Parameter": "class Parameter {}",
    "eis.iilang.DataContainer": f"class DataContainer {{ {_NAMED} }}",
    "eis.iilang.Action": _container("Action", "DataContainer"),
    "eis.iilang.Percept": _container("Percept", "DataContainer"),
    "eis.iilang.Function": _container("Function", "Parameter"),
    "eis.iilang.Identifier": _VALUE.format("Identifier", "String"),
    "eis.iilang.Numeral": _VALUE.format("Numeral", "Number"),
    "eis.iilang.ParameterList": """class ParameterList extends Parameter implements Iterable<Parameter> {
        List<Parameter> items; public ParameterList(Parameter... items) { this.items = List.of(items); }
        public Iterator<Parameter> iterator() { return items.iterator(); } }""",
    "eis.iilang.EnvironmentCommand": """class EnvironmentCommand {
        public static final int START = 1, INIT = 2, KILL = 3;
        public int type; public EnvironmentCommand(int type, Parameter... parts) { this.type = type; } }""",
    "eis.iilang.EnvironmentEvent": """class EnvironmentEvent {
        public static final int STARTED = 0, PAUSED = 1, KILLED = 2;
        int type; public EnvironmentEvent(int type) { this.type = type; } public int getType() { return type; } }""",
}


def _compiled(folder, sources):
    write_files(folder, sources)
    bridge = tools.as_argument(tools.bridge_jar(folder), folder)
    command = [tools.find_tool("javac"), "-cp", bridge, "-d", "classes", *sources]
    subprocess.run(command, cwd=folder, check=True)
    return folder / "classes"


def _pack(jar, classes, prefix, main_class=None):
    with zipfile.ZipFile(jar, "w") as archive:
        if main_class:
            archive.writestr("META-INF/MANIFEST.MF", f"Manifest-Version: 1.0\r\nMain-Class: {main_class}\r\n")
        for path in (classes / prefix).rglob("*.class"):
            archive.write(path, path.relative_to(classes))


def build_2apl_jars(folder):
    shop = (SOURCES / "Shop.java").read_text()
    blockworld = """package blockworld; import apapl.data.*;
        public class Env extends apapl.Environment {
            public Term north(String agent) { return new APLIdent("java"); } }"""
    classes = _compiled(
        folder,
        {
            "a/Shop.java": shop,
            "b/Shop.java": shop.replace("import apapl", f"import {MAVEN}apapl").replace(
                "package shop", "package maven"
            ),
            "c/Env.java": blockworld,
            "d/Env.java": blockworld.replace("blockworld", f"{MAVEN}environments.blockworld").replace("north", "fly"),
        },
    )
    _pack(folder / "shop.jar", classes, "shop", "shop.Shop")
    _pack(folder / "unnamed.jar", classes, "shop")
    _pack(folder / "maven.jar", classes, "maven", "maven.Shop")
    _pack(folder / "standard.jar", classes, "blockworld", "blockworld.Env")
    _pack(folder / "extended.jar", classes, "nl", f"{MAVEN}environments.blockworld.Env")
    return folder


def build_eis_jars(folder, version):
    """lamp.jar, and the library that it needs as library.jar."""
    lines = (SOURCES / "Lamp.java").read_text().splitlines()
    lamp = "\n".join(line for line in lines if "// 0." not in line or version in line.partition("//")[2])
    methods = " ".join(f"{signature};" for signature in re.findall(r"public ([^(={]+\(.*?\)(?: throws \w+)?) \{", lamp))
    library = _EIS | {"eis.EnvironmentInterfaceStandard": f"interface EnvironmentInterfaceStandard {{ {methods} }}"}
    imports = "import java.util.*; import eis.iilang.*; import eis.exceptions.*;"
    sources = {
        f"{name.rpartition('.')[2]}.java": f"package {name.rpartition('.')[0]}; {imports} public {text}"
        for name, text in library.items()
    }
    classes = _compiled(folder, sources | {"Lamp.java": lamp})
    _pack(folder / "lamp.jar", classes, "lamp", "lamp.Lamp")
    _pack(folder / "library.jar", classes, "eis")
    return folder
