"""Starts SWI-Prolog and loads our Prolog into it, quickly, and leaving the process as it was."""

from __future__ import annotations

import ctypes
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any

from agentlang import files
from agentlang.errors import LoadError
from agentlang.prolog.installation import REMEDY, forget_janus, prolog_home, unstarted_janus
from agentlang.prolog.locales import file_names_as_in_python, host_locale_kept

# The user's init.pl, packs and libraries may print, or change Prolog's arithmetic.
_OPTIONS = ("-f", "none", "-F", "none", "--no-packs", "--no-signals")
_WITHOUT_PERSONAL_LIBRARIES = "forall(retract(user:file_search_path(_, app_config(lib))), true)"
_WITHOUT_COLLECTOR_THREAD = "set_prolog_flag(gc_thread, false)"
"""Stops Prolog's collector thread. pl/ stops it too, but misses one that is just starting."""

_MACROS = "use_module(library(apply_macros), [])"
"""Loads the library of macros. Only compiling needs it, and it is slow to load."""
_LIBRARIES_AT_START = ("apply", "debug", "error", "lists", "option", "pairs")
"""The libraries compiled along with janus. Any other that pl/ uses is read from its source at each start."""

_SignalStack = ctypes.c_size_t * 3
"""A stack_t. On macOS its second field is the size."""
_LEAST_SIGNAL_STACK = 1 << 17


def import_janus() -> Any:
    if "janus_swi" in sys.modules:  # the host program has started Prolog
        return sys.modules["janus_swi"]
    janus = unstarted_janus()
    try:
        with _in_a_folder_with_a_name():
            _start(janus, prolog_home(janus._swipl.__file__))
    except BaseException:
        forget_janus()
        raise
    return janus


def _start(janus: Any, home: Path) -> None:
    source = Path(janus.__file__).with_name("janus.pl")
    text, is_started = source.read_bytes(), False
    parts = [*(f"library({name})" for name in _LIBRARIES_AT_START), "janus"]
    loads = "".join(f":- load_files({part}, [qcompile(part), imports([])]).\n" for part in parts).encode()

    def start_with(load: str, file: Path) -> None:
        nonlocal is_started
        is_started = True
        _initialise(janus, home, load.format(_quoted(file)))

    def compile_and_start(target: Path) -> None:
        target.with_name("janus.pl").write_bytes(text.replace(f":- {_MACROS}.".encode(), b""))
        (whole := target.with_suffix(".pl")).write_bytes(loads)
        start_with(f"{_MACROS}, qcompile({{}})", whole)

    version = files.checksum(loads + text + (home / "boot.prc").read_bytes() + os.fsencode(home))
    if not _has_a_name_in_prolog(home) or not _has_a_name_in_prolog(source):
        raise LoadError(f"SWI-Prolog cannot start in {home}, whose name is not valid text. Install it elsewhere")
    compiled = _cached(f"janus-{version}.qlf", compile_and_start)
    if not is_started:
        start_with("load_files({}, [])", compiled or source)


def _initialise(janus: Any, home: Path, load_janus: str) -> None:
    # Once Prolog is up, janus's extension defines its foreign predicates and asks for library(janus).
    hook = f"""user:prolog_load_file(Module:library(janus), _) :-
        (current_module(janus), module_property(janus, file(_)) -> true ; {load_janus}),
        module_property(janus, exports(Exports)), forall('$member'(Each, Exports), Module:import(janus:Each))"""
    goal = (
        f"{_WITHOUT_PERSONAL_LIBRARIES}, {_WITHOUT_COLLECTOR_THREAD}, working_directory(Here, Here), assertz(({hook}))"
    )
    try:
        with _variable("SWI_HOME_DIR", str(home)), host_locale_kept(), file_names_as_in_python():
            janus._swipl.initialize("swipl", *_OPTIONS, "-g", goal)
    except (janus.PrologError, SystemError) as error:
        raise LoadError(f"SWI-Prolog cannot be started: {error}\n{REMEDY}") from None


@contextmanager
def _variable(name: str, value: str) -> Iterator[None]:
    before, os.environ[name] = os.environ.get(name), value
    try:
        yield
    finally:
        if before is None:
            del os.environ[name]
        else:
            os.environ[name] = before


@contextmanager
def _in_a_folder_with_a_name() -> Iterator[None]:
    """Moves to the root folder for a while, if the working folder is deleted or has no name in Prolog.

    Prolog notes the working folder as it starts, and would then load no file at all.
    """
    try:
        is_fit = sys.platform == "win32" or _has_a_name_in_prolog(Path.cwd())
    except OSError:
        is_fit = False
    with ExitStack() as stack:
        if not is_fit:
            stack.callback(os.close, before := os.open(os.curdir, os.O_RDONLY))
            stack.callback(os.chdir, before)
            os.chdir("/")
        yield


def _quoted(path: Path) -> str:
    """Gives a path as an atom that is spelt in ASCII, since Prolog reads its arguments by the locale."""
    return "'" + "".join(f"\\x{ord(char):x}\\" for char in path.as_posix()) + "'"


def _has_a_name_in_prolog(path: Path) -> bool:
    """Whether Prolog can name the path. It cannot if the name is not in the file system's encoding."""
    return not any("\ud800" <= char <= "\udfff" for char in str(path))


def _cached(name: str, build: Callable[[Path], None]) -> Path | None:
    folder = files.cache_folder()
    return files.cached_file(name, build) if folder and _has_a_name_in_prolog(folder) else None


def load_prolog(janus: Any) -> None:
    """Loads the Prolog half, from a compiled copy if there is one, which is eight times as quick."""
    folder = Path(__file__).parent / "pl"
    sources = {path.relative_to(folder): path.read_bytes() for path in sorted(folder.rglob("*.pl"))}
    is_loaded = False

    def load_source(main: Path, load: str) -> None:
        nonlocal is_loaded
        janus.query_once(f"{_MACROS}, {load.format(_quoted(main))}")
        is_loaded = True

    def compile_and_load(target: Path) -> None:
        for path, text in sources.items():  # qcompile writes beside its source
            (target.parent / path).parent.mkdir(parents=True, exist_ok=True)
            (target.parent / path).write_bytes(text)
        load_source(target.with_name("agentlang.pl"), "qcompile({}, [include(user)])")
        target.with_name("agentlang.qlf").rename(target)

    with file_names_as_in_python():
        version, home = (janus.apply_once("system", "current_prolog_flag", flag) for flag in ("version", "home"))
        contents = files.checksum(b"".join(sources.values()) + home.encode())
        compiled = _cached(f"agentlang-{version}-{contents}.qlf", compile_and_load)
        if compiled and not is_loaded:
            janus.cmd("system", "load_files", compiled.as_posix())  # query_once would read the index of the library
        elif not is_loaded:
            load_source(folder / "agentlang.pl", "load_files({})")


def library_reader(janus: Any) -> Callable[[], AbstractContextManager[None]]:
    """The context in which Prolog can read its libraries, which it does whenever a program first needs one."""
    with file_names_as_in_python():
        folders: str = janus.apply_once("system", "current_prolog_flag", "home")
    with suppress(OSError):
        folders += os.getcwd()  # Prolog notes it once, and consults it for every file
    return nullcontext if folders.isascii() else file_names_as_in_python


@contextmanager
def signal_stack_kept() -> Iterator[None]:
    """Restores the thread's stack for signals.

    A new engine gives its thread such a stack. Its end frees that, and the next signal would write there.
    """
    if sys.platform == "win32":
        yield
        return
    sigaltstack, before = ctypes.pythonapi.sigaltstack, _SignalStack()
    sigaltstack(None, before)
    if sys.platform == "darwin" and not before[1]:  # macOS refuses a size of 0, even to switch the stack off
        before[1] = _LEAST_SIGNAL_STACK
    try:
        yield
    finally:
        sigaltstack(before, None)
