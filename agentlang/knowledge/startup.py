"""Imports janus, which starts SWI-Prolog, after making sure that it will not abort the process."""

from __future__ import annotations

import ctypes
import hashlib
import importlib.util
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from agentlang import files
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


def load_prolog(janus: Any) -> None:
    """Loads the Prolog half, from a compiled copy if there is one, which is eight times as quick."""
    sources = Path(__file__).parent / "prolog"
    folder = files.cache_folder()
    if folder is None:
        janus.cmd("system", "use_module", str(sources / "agentlang.pl"))
        return
    text = b"".join(path.read_bytes() for path in sorted(sources.glob("*.pl")))
    version = janus.apply_once("system", "current_prolog_flag", "version")
    compiled = folder / f"agentlang-{version}-{hashlib.sha256(text).hexdigest()[:16]}.qlf"
    if compiled.exists():
        with suppress(janus.PrologError):
            janus.cmd("system", "load_files", str(compiled))
            return
    import shutil
    import tempfile

    # qcompile also loads. It writes beside its source, and another process must never see half a file.
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        for path in sources.glob("*.pl"):
            shutil.copyfile(path, Path(scratch, path.name))
        janus.query_once("qcompile(File)", {"File": str(Path(scratch, "agentlang.pl"))})
        Path(scratch, "agentlang.qlf").replace(compiled)
