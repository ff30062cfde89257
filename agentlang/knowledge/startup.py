"""Imports janus, which starts SWI-Prolog, after making sure that it will not abort the process."""

from __future__ import annotations

import ctypes
import importlib.util
import os
import sys
from pathlib import Path
from typing import Any

from agentlang.errors import LoadError

_REMEDY = """\
With SWI-Prolog 9.1.12 or later installed (scripts/swipl.sh in agentlang's source finds or builds one), run:
  SWIPL=/path/to/swipl pip install --force-reinstall --no-cache-dir --no-deps janus-swi"""


def import_janus() -> Any:
    if "janus_swi" not in sys.modules and sys.platform.startswith("linux"):
        # Left alone, janus takes its home from any swipl on PATH, and aborts if that is another version.
        os.environ["SWI_HOME_DIR"] = str(_home_of_linked_library())
    try:
        import janus_swi
    except (ImportError, RuntimeError) as error:
        raise LoadError(f"SWI-Prolog cannot be started: {error}\n{_REMEDY}") from None
    return janus_swi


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
