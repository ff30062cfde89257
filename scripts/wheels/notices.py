"""Prints each comment that states a copyright or a licence, from the sources in some folders: notices.py FOLDER..."""

import re
import sys
from pathlib import Path

SOURCES = (".c", ".h", ".ic", ".pl")
COMMENT = re.compile(r"/\*.*?\*/", re.DOTALL)
LEGAL = re.compile(r"copyright|licen[cs]ed? (under|terms)|public domain", re.IGNORECASE)

notices: dict[str, list[str]] = {}
for folder in map(Path, sys.argv[1:]):
    for path in sorted(folder.rglob("*")):
        if path.suffix in SOURCES and "Tests" not in path.relative_to(folder).parts:
            for comment in filter(LEGAL.search, COMMENT.findall(path.read_text("utf-8", "replace"))):
                notices.setdefault(comment, []).append(str(path.relative_to(folder.parent)))
for comment, names in notices.items():
    print(f"==== {', '.join(dict.fromkeys(names))}\n\n{comment}\n")
