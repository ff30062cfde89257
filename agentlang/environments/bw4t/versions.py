"""Which version of the Java original a program was written for, and what that changes."""

from __future__ import annotations

import re
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

_NUMBER = re.compile(r"(?<![0-9.])([23])\.([0-9]{1,3})(?:\.([0-9]{1,3}))?(?![0-9])")
_LATEST_PATCH = 999
_CLIENT_OF_2 = "nl.tudelft.bw4t.client.BW4TRemoteEnvironment"


class Version(NamedTuple):
    major: int = 3
    minor: int = 8
    patch: int = _LATEST_PATCH

    @property
    def is_2(self) -> bool:
        return self.major == 2

    @property
    def reach(self) -> float:
        """How far from a block a robot can pick it up."""
        return 1.0 if self.is_2 else 3.0

    @property
    def gap(self) -> float:
        """How far apart blocks lie. Programs of version 2 count on reaching only one block at a time."""
        return 2 * self.reach if self.is_2 else 0.0

    @property
    def negates(self) -> bool:
        """Whether five kinds of percept come once when they begin to hold, and as `not(P)` when they stop."""
        return self < (3, 9)

    @property
    def senses_one_block(self) -> bool:
        """Whether `atBlock` names only one of the blocks within reach."""
        return self < (3, 8, 4)

    @property
    def locates_zones(self) -> bool:
        """Whether the percept `zone` has X and Y."""
        return self != (3, 9, 1)


_TWO = Version(2, 0)


def parse_version(given: object) -> Version:
    if given == 3.1:
        raise ValueError('as a number, 3.10 is the same as 3.1; write all three parts in quotes, as in "3.10.1"')
    if str(given) == "2":
        return _TWO
    if not (found := _NUMBER.match(str(given))):
        raise ValueError("it must be 2, or a version 3 such as 3.8.5")
    return _version(found)


def version_of_jar(declared_as: str, jar: Path | None) -> Version:
    """Goes by the number in the jar's name. Without one, the client of version 2 shows in its class or its name."""
    name = PureWindowsPath(declared_as).name  # which takes either slash
    if found := _NUMBER.search(name):
        return _version(found)
    if jar:
        from agentlang.world import jars  # slow to import

        if main_class := jars.main_class(jar):
            return _TWO if main_class == _CLIENT_OF_2 else Version()
    return _TWO if name.lower() == "bw4tclient.jar" else Version()


def _version(found: re.Match[str]) -> Version:
    return Version(int(found[1]), int(found[2]), int(found[3] or _LATEST_PATCH))
