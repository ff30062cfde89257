"""Which files make up each agent of a system, and which system a file belongs to."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from agentlang import files
from agentlang.analysis.links import Link, Relation, links_in
from agentlang.errors import LoadError

SYSTEMS = (".mas", ".mas2g")
PARTS = (".mod2g", ".act2g", ".pl", ".goal")
"""The kinds of file that cannot be run on their own."""


def text_of(path: Path) -> str:
    """The file's text, or none if it cannot be read. Loading its system says why."""
    try:
        return files.read_text(path)
    except LoadError:
        return ""


class Membership:
    """The files that a root file leads to, whatever errors they have. All paths are real ones."""

    def __init__(self, root: Path) -> None:
        self.root = files.real(root)
        self.agents: list[list[Path]] = []
        """The files of each agent and of each 2APL module."""
        self.links: dict[Path, dict[Link, Path]] = {}
        """For each file, where it names another one that exists."""
        self._folder = root.parent
        starts = [[root]]
        if root.suffix.lower() in SYSTEMS:
            starts.clear()
            for link, path in self._follow(root, root.parent):
                if link.relation is Relation.AGENT or not starts:
                    starts.append([])
                starts[-1].append(path)
        started = set()
        for start in starts:  # the list grows as agents create modules
            if (key := tuple(map(files.real, start))) not in started:
                started.add(key)
                starts += self._add_agent(start)

    def around(self, path: Path) -> list[Path]:
        """The file, and those that share an agent with it. For the system's own file, that is all of them."""
        shared = [each for agent in self.agents if path in agent or path == self.root for each in agent]
        return list(dict.fromkeys([path, *shared, self.root]))

    def _add_agent(self, pending: list[Path]) -> list[list[Path]]:
        """Gives the files of the modules that the agent creates."""
        members: dict[Path, None] = {}
        created = []
        for path in pending:
            if files.real(path) not in members:
                members[files.real(path)] = None
                # A 2APL include is relative to the agent's first file, and GOAL's use to the file that has it.
                for link, target in self._follow(path, (pending[0] if _is_2apl(path) else path).parent):
                    if link.relation is Relation.AGENT:
                        created.append([target])
                    else:
                        pending.append(target)
        self.agents.append(list(members))
        return created

    def _follow(self, path: Path, folder: Path) -> Iterator[tuple[Link, Path]]:
        known = self.links.setdefault(files.real(path), {})
        for link in links_in(text_of(path), path.suffix.lower()):
            base = self._folder if link.relation is Relation.AGENT else folder
            if target := next(filter(None, (files.find(base, name) for name in link.names)), None):
                known[link] = files.real(target)
                yield link, target


def _is_2apl(path: Path) -> bool:
    return path.suffix.lower() == ".2apl"


def system_of(path: Path, known: Iterable[Path] = ()) -> Path | None:
    """The program that uses the file: the nearest in its folder or above, or else one of those `known`.

    In one folder, `main` goes first. A .2apl file counts only beside the file, and if no system uses it.
    """
    path = Path(os.path.abspath(path))
    wanted = files.real(path)
    for candidate in (*(each for folder in path.parents for each in _listed(folder, SYSTEMS)), *known):
        if wanted in Membership(candidate).links:
            return candidate
    beside = _listed(path.parent, (".2apl",)) if path.suffix.lower() in (".2apl", ".pl") else []
    users = {each: used for each in beside if each != path and wanted in (used := Membership(each).links)}
    return max(users, key=lambda each: len(users[each]), default=None)  # the outermost, if they include each other


def _listed(folder: Path, suffixes: tuple[str, ...]) -> list[Path]:
    try:
        names = [name for name in os.listdir(folder) if name.lower().endswith(suffixes) and not name.startswith(".")]
    except OSError:
        return []
    found = [folder / name for name in names if os.path.isfile(folder / name)]
    return sorted(found, key=lambda path: (path.stem.lower() != "main", path))
