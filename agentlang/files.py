"""The one place where files are found and decoded, whatever editor or system saved them."""

from __future__ import annotations

import codecs
import os
import re
import sys
import unicodedata
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from typing import BinaryIO

from agentlang.characters import INVISIBLE, RARE_LINE_ENDS, STRAY, without_invisible
from agentlang.errors import AgentlangError, LoadError, Position, Source, did_you_mean

MAX_FILE_BYTES = 16 * 1024 * 1024

_PROGRAM_SUFFIXES = (".2apl", ".mas", ".mas2g", ".goal", ".test2g", ".mod2g", ".act2g", ".pl", ".py", ".wld", ".jar")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_KINDS = (
    (b"PK\x03\x04", "a zip archive, such as a jar or a Word document"),
    (b"%PDF-", "a PDF document"),
    (b"{\\rtf", "a rich-text (RTF) document"),
    (b"\xd0\xcf\x11\xe0", "a Microsoft Office document"),
    (b"\x89PNG", "a picture"),
    (b"\xff\xd8\xff", "a picture"),
    (b"\x1f\x8b", "a gzip archive"),
    (b"\xca\xfe\xba\xbe", "a Java class file"),
    (b"\x00\x05\x16\x07", "a macOS metadata file"),
)
_LOOKS_LIKE_UTF_8 = "[Æ-ô][\u00a0«»\u2039\u203a\u2018\u2019\u201c\u201d…\u2013\u2014®™°²³]+"
"""A letter and closing marks, as in the French «café » or the German „groß“, whose Windows-1252 is valid UTF-8."""

_unnamed_folders: set[Path] = set()
_warning_lists: list[list[AgentlangError]] = []


def bundled(name: str) -> Path:
    """A folder that ships inside the wheel, and lies beside the package in a checkout."""
    package = Path(__file__).parent
    return package / name if (package / name).is_dir() else package.parent / name


def cache_folder() -> Path | None:
    """For what is slow to build at each start. It gets loaded as code, so it is the user's own and never shared."""
    try:
        folder = Path(os.path.abspath(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"), "agentlang")
        folder.mkdir(parents=True, exist_ok=True)
    except (OSError, RuntimeError):
        return None
    return folder if os.access(folder, os.W_OK) else None


def cached_file(name: str, build: Callable[[Path], object]) -> Path | None:
    """A file of the cache folder, which `build` writes if it is missing or damaged. Its name holds its checksum."""
    if (folder := cache_folder()) is None:
        return None
    stem, suffix = os.path.splitext(name)
    try:
        for path in [folder / each for each in os.listdir(folder) if each.startswith(f"{stem}-")]:
            if path.name == f"{stem}-{checksum(path.read_bytes())}{suffix}":
                return path
            path.unlink()
        import tempfile

        with tempfile.TemporaryDirectory(dir=folder) as scratch:  # another process must never see half a file
            build(path := Path(scratch, name))
            return path.replace(folder / f"{stem}-{checksum(path.read_bytes())}{suffix}")
    except OSError:
        return None


def checksum(data: bytes) -> str:
    return f"{zlib.crc32(data):08x}{len(data):x}"


class Disk:
    """Where programs and their data come from. A subclass may note what is read, or stand in for the files."""

    def find(self, folder: Path, name: str) -> Path | None:
        path = _existing(folder, name)
        return path if path and path.is_file() else None

    def read(self, path: Path, limit: int | None) -> bytes:
        with path.open("rb") as file:
            return file.read(limit)


_disks = [Disk()]


@contextmanager
def using(disk: Disk) -> Iterator[None]:
    _disks.append(disk)
    try:
        yield
    finally:
        _disks.pop()


def find(folder: Path, name: str) -> Path | None:
    """The file that a program names, allowing backslashes, the wrong letter case and invisible characters."""
    return _disks[-1].find(folder, name)


def as_given(path: Path) -> Path:
    """The file or folder that a user names, with the same allowances. A missing one is an error."""
    return (
        _as_spelt_on_disk(path) if os.path.exists(path) else _existing(Path(), str(path)) or locate(Path(), str(path))
    )


def _existing(folder: Path, name: str) -> Path | None:
    for spelling in dict.fromkeys((name, without_invisible(name))):
        path = folder
        with suppress(OSError, ValueError, KeyError):
            for part in Path(spelling.replace("\\", "/")).parts:
                if (path / part).exists():
                    path /= part
                else:
                    path = _listed(path, part)
            return _as_spelt_on_disk(path) if path.exists() else None
    return None


def _listed(folder: Path, name: str) -> Path:
    return folder / _names_by_folded(os.path.abspath(folder), folder.stat().st_mtime_ns)[_folded(name)]


def _as_spelt_on_disk(path: Path) -> Path:
    """An agent is named after its file, and must have the same name where the system ignores letter case."""
    with suppress(OSError, ValueError, KeyError):
        if sys.platform in ("win32", "darwin") and (listed := _listed(path.parent, path.name)).samefile(path):
            return listed
    return path


def locate(folder: Path, name: str, at: Position | None = None) -> Path:
    """Like `find`, but a missing file is an error at the place that names it."""
    if path := find(folder, name):
        return path
    if name and (other := _existing(folder, name)) and other.is_dir():
        raise LoadError(f"{_shown(other)} is a folder, not a file", at)
    if (dotted := re.fullmatch(r"(.+)/(\w+)\.\w+", name)) and find(folder, f"{dotted[1]}.{dotted[2]}"):
        raise LoadError(f"a dot in a name stands for a folder, so write {dotted[1]} without its extension", at)
    wanted, neighbours = folder / name.replace("\\", "/"), []
    with suppress(OSError, ValueError):
        neighbours = os.listdir(wanted.parent)
    raise LoadError(f"there is no file {_shown(wanted)}{did_you_mean(wanted.name, neighbours)}", at)


def real(path: Path) -> Path:
    """The one path of a file, however it is reached."""
    return Path(os.path.realpath(path))


class UnsavedTexts(Disk):
    """Lets an editor's unsaved texts stand in for their files, which need not exist yet."""

    def __init__(self, texts: Mapping[Path, str]) -> None:
        self._texts = {real(path): text for path, text in texts.items()}

    def find(self, folder: Path, name: str) -> Path | None:
        is_unsaved = "\0" not in name and real(folder / name) in self._texts
        return folder / name if is_unsaved else super().find(folder, name)

    def read(self, path: Path, limit: int | None) -> bytes:
        text = self._texts.get(real(path))
        return super().read(path, limit) if text is None else text.encode(errors="replace")


@contextmanager
def collecting_warnings(warnings: list[AgentlangError]) -> Iterator[None]:
    """Adds to the list what the readers of files `warn` of meanwhile."""
    _warning_lists.append(warnings)
    try:
        yield
    finally:
        _warning_lists.pop()
        warnings[:] = {str(each): each for each in warnings}.values()  # several programs may include one file


def warn(message: str, at: Position) -> None:
    if _warning_lists:
        _warning_lists[-1].append(AgentlangError(message, at))


def read_bytes(path: Path, at: Position | None = None, *, limit: int | None = MAX_FILE_BYTES) -> bytes:
    try:
        data = _disks[-1].read(path, limit and limit + 1)
    except OSError as error:
        raise LoadError(f"cannot read {path}: {error.strerror}", at) from None
    if limit and len(data) > limit:
        raise LoadError(f"{path} is larger than the limit of {limit >> 20} MB", at)
    return data


def read_source(path: Path, at: Position | None = None, *, limit: int | None = MAX_FILE_BYTES) -> Source:
    return source_from_text(_shown(path), read_text(path, at, limit=limit))


def read_text(path: Path, at: Position | None = None, *, limit: int | None = MAX_FILE_BYTES) -> str:
    """The text as an editor has it, which `source_from_text` has yet to make uniform."""
    data = read_bytes(path, at, limit=limit)
    for signature, kind in _OTHER_KINDS:
        if data.startswith(signature):
            raise LoadError(f"{path} is {kind}, not plain text", at)
    text = _decode(data)
    if b"\0" in data if text is None else "\0" in text:
        raise LoadError(f"{path} is a binary file, not plain text: it has NUL bytes", at)
    if text is None:
        raise LoadError(f"{path} is not in UTF-8, UTF-16 or Windows-1252; save it as UTF-8", at)
    return text.removeprefix("\ufeff")


def open_for_output(path: Path, what: str) -> BinaryIO:
    """Opens a file unbuffered, so that what is written is there however the run ends."""
    if path.suffix.lower() in _PROGRAM_SUFFIXES and path.exists():
        raise LoadError(f"{path} looks like part of a program, and {what} would overwrite it")
    try:
        return path.open("wb", buffering=0)
    except OSError as error:
        raise LoadError(f"cannot write {path}: {error.strerror}") from None


@contextmanager
def named_relative_to(folder: Path) -> Iterator[None]:
    """For a temporary folder, whose own path means nothing to the reader of an error."""
    _unnamed_folders.add(folder)
    try:
        yield
    finally:
        _unnamed_folders.remove(folder)


def _shown(path: Path) -> str:
    folder = next((each for each in path.parents if each in _unnamed_folders), None) if _unnamed_folders else None
    return os.path.normpath(path.relative_to(folder) if folder else path)


def source_from_text(name: str, text: str) -> Source:
    # A byte-order mark can also lie inside a file that was joined from several; DOS ends a file with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x1a")
    return Source(name, unicodedata.normalize("NFC", text.replace("\r\n", "\n").replace("\r", "\n")))


def tidied_xml(source: Source) -> Source:
    """The text as expat accepts it, with the lines and columns that a reader sees."""

    def tidied(match: re.Match[str]) -> str:
        return re.sub(STRAY, "", match["value"]) if match["value"] else " " * match.group().isspace()

    text = re.sub(f"[{RARE_LINE_ENDS}]", "\n", source.text).replace("\u00a0", " ")
    text = re.sub(rf"""(?P<value>=\s*+(?:"[^"<]*"|'[^'<]*'))|{INVISIBLE}|[^\S \t\n]""", tidied, text)
    # XML allows nothing before the declaration, not even a blank line.
    return Source(source.name, re.sub(r"^\s*<\?xml.*?\?>", lambda match: re.sub(".", " ", match.group()), text))


@lru_cache(maxsize=16)
def _names_by_folded(folder: str, changed_at: int) -> dict[str, str]:
    """Lists a folder once for each change of it, since each module of a program is looked for under several names."""
    return {_folded(name): name for name in sorted(os.listdir(folder), reverse=True)}


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", without_invisible(name)).casefold()


def _decode(data: bytes) -> str | None:
    encoding = _likely_encoding(data)
    with suppress(UnicodeDecodeError):
        return data.decode(encoding)
    with suppress(UnicodeDecodeError):
        return _with_windows_1252(data) if encoding == "utf-8" else None
    return None


def _with_windows_1252(data: bytes) -> str:
    """Text that is in Windows-1252 wholly, or only where some was pasted into UTF-8."""
    text = data.decode("utf-8", "surrogateescape")
    valid = set(re.findall("[^\0-\x7f\udc80-\udcff]", text))
    if all(re.fullmatch(_LOOKS_LIKE_UTF_8, char.encode().decode("cp1252", "replace")) for char in valid):
        return data.decode("cp1252")
    return re.sub("[\udc80-\udcff]+", lambda run: run.group().encode("utf-8", "surrogateescape").decode("cp1252"), text)


def _likely_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each ASCII character.
    sample = data[:400]
    if sample[1::2].count(0) > len(sample) // 4:
        return "utf-16-le"
    if sample[::2].count(0) > len(sample) // 4:
        return "utf-16-be"
    return "utf-8"
