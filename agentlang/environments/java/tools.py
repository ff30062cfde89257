"""Finds Java and the libraries that a jar needs, and compiles the Java half of the bridge on first use."""

from __future__ import annotations

import ctypes
import locale
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

from agentlang import files
from agentlang.errors import LoadError
from agentlang.world import jars

_SOURCE = Path(__file__).parent / "source"
_MAVEN_PREFIX = "nl.uu.cs.is.apapl."
"""The Maven edition of 2APL has the same classes under this."""
_EIS_CLASS = "eis.EIDefaultImpl"
_INSTALL = {
    "linux": "On Debian or Ubuntu: sudo apt-get install default-jdk. Or set JAVA_HOME",
}.get(sys.platform, "Install one, and put it on PATH or set JAVA_HOME")


def find_tool(name: str) -> str:
    home = os.environ.get("JAVA_HOME")
    if found := (home and shutil.which(name, path=str(Path(home, "bin")))) or shutil.which(name):
        return found
    raise LoadError(f"a jar needs a Java development kit, version 11 or later, and there is no {name}. {_INSTALL}")


def variables() -> dict[str, str]:
    """For Java's process. Under LC_ALL=C it could open no file whose name is not ASCII, although Python can."""
    if sys.platform != "win32" and sys.getfilesystemencoding() == "utf-8" and locale.getencoding().upper() != "UTF-8":
        return os.environ | {"LC_ALL": "C.UTF-8"}
    return dict(os.environ)


def as_argument(path: Path, folder: Path) -> str:
    """For a Java that starts in the folder. On Windows it reads arguments in a code page that lacks most letters."""
    if sys.platform == "win32":
        if path.name == "*" and not str(path).isascii():
            return os.path.join(as_argument(path.parent, folder), "*")
        short = ctypes.create_unicode_buffer(32768)
        ctypes.windll.kernel32.GetShortPathNameW(str(path), short, len(short))
        relative = os.path.relpath(path, folder) if path.anchor == folder.resolve().anchor else ""
        for spelling in (str(path), relative, short.value):
            if spelling and spelling.encode("mbcs", "replace").decode("mbcs") == spelling:
                return spelling
        raise LoadError(f"Java cannot be given {path}, because of the letters in its name; move or rename it")
    return str(path)


def mended_path(parameter: str, folder: Path, program_folder: Path) -> str | None:
    """Respells a path for a Java that starts in the folder, if it is in Windows's form or starts at the program."""
    if not ("/" in parameter or "\\" in parameter) or os.path.exists(folder / parameter):
        return None
    found = files.find(folder, parameter) or files.find(program_folder, parameter)
    return os.path.relpath(found.resolve(), folder) if found else None


def bridge_jar(scratch: Path) -> Path:
    """In the cache folder, or else in `scratch`."""
    sources = sorted(_SOURCE.rglob("*.java"))
    version = files.checksum(b"".join(path.read_bytes() for path in sources))
    return files.cached_file(f"bridge-{version}.jar", _build) or _build(scratch / "bridge.jar")


def _build(jar: Path) -> Path:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(shutil.copytree(_SOURCE, Path(name, "source"), copy_function=shutil.copyfile))
        for source in (_SOURCE / "apapl").rglob("*.java"):
            text = source.read_text(encoding="utf-8")
            for keyword in ("package", "import"):
                text = text.replace(f"{keyword} apapl", f"{keyword} {_MAVEN_PREFIX}apapl")
            copy = Path(name, "maven", source.relative_to(_SOURCE))
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_text(text, encoding="utf-8")
        classes = folder.with_name("classes")
        sources = [str(path.relative_to(name)) for path in Path(name).rglob("*.java")]
        command = [os.path.abspath(find_tool("javac")), "--release", "11", "-nowarn", "-d", classes.name, *sources]
        done = subprocess.run(
            command, cwd=name, env=variables(), capture_output=True, errors="replace", stdin=subprocess.DEVNULL
        )
        if done.returncode:
            reason = next(iter((done.stderr + done.stdout).splitlines()), "")
            raise LoadError(f"javac must be of Java 11 or later, and this one failed: {reason}. {_INSTALL}")
        with zipfile.ZipFile(jar, "w") as archive:
            for path in sorted(classes.rglob("*.class")):
                archive.write(path, path.relative_to(classes))
    return jar


def eis_library_near(jar: Path) -> Iterator[Path]:
    """For a jar that holds none. The 2APL of 2010 has it in lib/apleis, above its examples."""
    if not jars.holds(jar, _EIS_CLASS):
        for folder in jar.parents[:3]:
            for pattern in ("eis*.jar", "lib/eis*.jar", "lib/apleis/*.jar"):
                yield from (each for each in sorted(folder.glob(pattern)) if jars.holds(each, _EIS_CLASS))
