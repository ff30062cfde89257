"""Imports janus, which starts SWI-Prolog, after making sure that it will not abort the process."""

from __future__ import annotations

import ctypes
import importlib.util
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from agentlang import files
from agentlang.errors import LoadError

_PERSONAL_FOLDERS = ("HOME", "XDG_CONFIG_HOME", "XDG_CONFIG_DIRS", "XDG_DATA_HOME", "XDG_DATA_DIRS")
_REMEDY = """\
With SWI-Prolog 9.1.12 or later installed (scripts/swipl.sh in agentlang's source finds or builds one), run:
  SWIPL=/path/to/swipl pip install --force-reinstall --no-cache-dir --no-deps janus-swi"""


def import_janus() -> Any:
    if "janus_swi" not in sys.modules and sys.platform.startswith("linux"):
        # Left alone, janus takes its home from any swipl on PATH, and aborts if that is another version.
        os.environ["SWI_HOME_DIR"] = str(_home_of_linked_library())
    try:
        with _without_personal_settings():
            import janus_swi
    except (ImportError, RuntimeError) as error:
        raise LoadError(f"SWI-Prolog cannot be started: {error}\n{_REMEDY}") from None
    return janus_swi


@contextmanager
def _without_personal_settings() -> Iterator[None]:
    """SWI-Prolog would load the user's init.pl and packs, which may print, or change its arithmetic."""
    before = {name: os.environ.get(name) for name in _PERSONAL_FOLDERS}
    os.environ.update(dict.fromkeys(_PERSONAL_FOLDERS, os.devnull))
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                del os.environ[name]
            else:
                os.environ[name] = value


@contextmanager
def signal_stack_kept() -> Iterator[None]:
    """A new engine gives its thread a stack for signals. Its end frees that, and the next signal would write there."""
    if sys.platform == "win32":
        yield
        return
    sigaltstack, before = ctypes.pythonapi.sigaltstack, ctypes.create_string_buffer(64)
    sigaltstack(None, before)
    try:
        yield
    finally:
        sigaltstack(before, None)


def _home_of_linked_library() -> Path:
    spec = importlib.util.find_spec("janus_swi")
    extensions = list(Path(spec.origin).parent.glob("_swipl*.so")) if spec and spec.origin else []
    if not extensions:
        raise LoadError(f"janus-swi, the bridge to SWI-Prolog, is not installed.\n{_REMEDY}")
    try:
        ctypes.CDLL(str(extensions[0]))
    except OSError as error:
        raise LoadError(f"the SWI-Prolog that janus-swi was built for is gone: {error}\n{_REMEDY}") from None
    mapped = Path("/proc/self/maps").read_text(errors="replace").splitlines()
    libraries = [Path(line.split(maxsplit=5)[-1]) for line in mapped if "/libswipl" in line]
    for folder in libraries[0].parents if libraries else ():
        for home in (folder, folder / "swipl", folder / "swi-prolog"):
            if (home / "boot.prc").is_file():
                return home
    given = Path(os.environ.get("SWI_HOME_DIR", ""))
    if (given / "boot.prc").is_file():
        return given
    raise LoadError(
        f"SWI-Prolog's home folder, with boot.prc, is missing. Set SWI_HOME_DIR to it, or reinstall.\n{_REMEDY}"
    )


def load_prolog(janus: Any) -> None:
    """Loads the Prolog half, from a compiled copy if there is one, which is eight times as quick."""
    sources = sorted((Path(__file__).parent / "pl").glob("*.pl"))
    version = janus.apply_once("system", "current_prolog_flag", "version")
    name = f"agentlang-{version}-{files.checksum(b''.join(path.read_bytes() for path in sources))}.qlf"

    def compile_and_load(target: Path) -> None:
        for path in sources:  # qcompile writes beside its source
            (target.parent / path.name).write_bytes(path.read_bytes())
        janus.query_once("qcompile(File)", {"File": str(target.parent / "agentlang.pl")})
        (target.parent / "agentlang.qlf").rename(target)

    compiled = files.cached_file(name, compile_and_load)
    if not janus.query_once("current_predicate(agentlang:start/1)")["truth"]:
        janus.cmd("system", "load_files", str(compiled or sources[0].with_name("agentlang.pl")))
