"""The settings of the contests of 2011 and 2012, as on the first map of a match."""

from __future__ import annotations

import sys
from typing import NamedTuple

from agentlang.world.catalogue import declared_jar, declared_version
from agentlang.world.services import Services


class Edition(NamedTuple):
    year: int
    side: int
    """The points along each side of the grid on which the vertices lie."""
    vertices: int
    team_size: int
    entity_type: str


EDITIONS = {
    2011: Edition(2011, side=16, vertices=150, team_size=10, entity_type="mars2011entity"),
    2012: Edition(2012, side=22, vertices=300, team_size=20, entity_type="mars2012entityunknown"),
}


def year_of_client(host: Services) -> int | None:
    """Gives the last contest that the program's jar of EISMASSim can play, if its classes or its name tell."""
    if jar := declared_jar(host):
        from agentlang.world import jars  # slow to import

        if years := [year for year in EDITIONS if jars.holds(jar, f"massim.eismassim.Mars{year}Entity")]:
            return max(years)
    if version := declared_version(host, "mars"):
        return 2012 if version[0] == 2 else 2011
    if "eismassim" in host.declared_as.lower():
        print(
            f"agentlang: warning: nothing tells which contest {host.declared_as} is for, so Agents on Mars of 2011 "
            "stands in. If that is right, set the parameter edition; for a contest after 2012, put the jar there",
            file=sys.stderr,
        )
    return None
