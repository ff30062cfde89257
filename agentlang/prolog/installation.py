"""Finds janus's extension, and the home folder of the SWI-Prolog that it is linked to."""

from __future__ import annotations

import ctypes
import importlib.util
import os
import sys
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType

from agentlang.errors import LoadError

REMEDY = """\
Install janus-swi from agentlang's folder of wheels. Or, with SWI-Prolog 9.1.12 or later installed, run:
  pip install --force-reinstall --no-cache-dir --no-deps janus-swi
It takes the swipl that the variable SWIPL names, or else the one on PATH."""


def unstarted_janus() -> ModuleType:
    """The package as its own __init__.py would leave it, but without starting Prolog."""
    spec = importlib.util.find_spec("janus_swi")
    if not (spec and spec.origin):
        raise LoadError(f"janus-swi, the bridge to SWI-Prolog, is not installed.\n{REMEDY}")
    package = sys.modules["janus_swi"] = importlib.util.module_from_spec(spec)
    try:
        _let_windows_find_prolog(spec)
        import janus_swi.janus as interface
    except (ImportError, OSError, RuntimeError) as error:
        forget_janus()
        raise LoadError(f"the SWI-Prolog that janus-swi was built for cannot be loaded: {error}\n{REMEDY}") from None
    vars(package).update({name: value for name, value in vars(interface).items() if not name.startswith("_")})
    return package


def forget_janus() -> None:
    """Unloads janus after a failure, so that nobody takes Prolog for started."""
    for name in [name for name in sys.modules if name.partition(".")[0] == "janus_swi"]:
        del sys.modules[name]


def _let_windows_find_prolog(janus: ModuleSpec) -> None:
    """Tells Windows where SWI-Prolog's library is. An extension there finds it only if it lies beside it."""
    if sys.platform == "win32" and not Path(janus.origin or "").with_name("libswipl.dll").exists():
        from janus_swi._find_swipl import swipl_properties

        properties = swipl_properties()
        if not properties:
            raise RuntimeError("there is no swipl on PATH or in the registry")
        os.add_dll_directory(os.path.dirname(properties["PLLIBSWIPL"]))


def prolog_home(extension: str) -> Path:
    """Finds the home folder of the SWI-Prolog that janus is linked to.

    Left alone, Prolog takes its home from any swipl on PATH, and aborts if that is another version.
    """
    # Debian keeps the library in a folder of its own, and a bundle for macOS has the home under Resources.
    near = ("", "swipl", "swi-prolog", "Resources/swipl")
    homes = [folder / name for folder in _linked_library(extension).resolve().parents for name in near]
    for home in (*homes, Path(os.environ.get("SWI_HOME_DIR", os.devnull))):
        if os.path.isfile(home / "boot.prc"):
            return home
    raise LoadError(
        f"SWI-Prolog's home folder, with boot.prc, is missing. Set SWI_HOME_DIR to it, or reinstall.\n{REMEDY}"
    )


def _linked_library(extension: str) -> Path:
    if sys.platform == "win32":
        name = ctypes.create_unicode_buffer(32768)
        ctypes.windll.kernel32.GetModuleFileNameW(ctypes.c_void_p(ctypes.CDLL("libswipl.dll")._handle), name, len(name))
        return Path(name.value)
    info = (ctypes.c_char_p * 4)()  # a Dl_info, which starts with the file's name
    ctypes.pythonapi.dladdr(ctypes.CDLL(extension).PL_initialise, info)
    return Path(os.fsdecode(info[0] or extension))
