"""agentlang new."""

from __future__ import annotations

import re
import shutil
from pathlib import Path

from agentlang import files
from agentlang.errors import LoadError, did_you_mean
from agentlang.processes import quote_word


def _examples() -> dict[str, Path]:
    return {path.name: path for path in sorted(files.bundled("examples").iterdir()) if any(path.glob("main.*"))}


def _summary(example: Path) -> str:
    """The first line of its main file, which is a comment."""
    first_line = max(example.glob("main.*")).read_text(encoding="utf-8").partition("\n")[0]
    return re.sub(r"^(//|%|<!--)\s*|\s*-->$", "", first_line)


def list_examples(folder: Path | None) -> None:
    examples = _examples()
    width = max(map(len, examples))
    for name, path in examples.items():
        print(f"{name:{width}}  {_summary(path)}")
    print(f"\nCopy one with: agentlang new {quote_word(str(folder or 'mine'))} --from blocks")


def copy_example(name: str, folder: Path) -> None:
    examples = _examples()
    if name not in examples:
        raise LoadError(f"there is no example {name} (there are {', '.join(examples)}){did_you_mean(name, examples)}")
    if (folder.exists() or folder.is_symlink()) and not (folder.is_dir() and not any(folder.iterdir())):
        raise LoadError(f"{folder} exists and is not an empty folder; nothing was changed")
    ignore = shutil.ignore_patterns("__pycache__", ".*")
    shutil.copytree(examples[name], folder, ignore=ignore, copy_function=shutil.copyfile, dirs_exist_ok=True)
    folder.chmod(folder.stat().st_mode | 0o700)  # the installed copy may be read-only
    print(f"Copied {name} to {folder}. Run it with: agentlang run {quote_word(str(folder))}")
