"""All the ways in which GOAL's dialects differ, once their files have been read."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from typing import Final


@dataclass(frozen=True)
class Semantics:
    """The options in which GOAL's dialects behave differently. Each is off in the current dialect."""

    events_are_beliefs: bool = False
    """bel sees percept/1, received/2, sent/2, me/1 and agent/1, and mail stays until it is deleted."""
    cycles_after_each_rule: bool = False
    """A cycle starts after each rule that acts, and runs the event module only for an action, percept or message."""
    chooses_at_random: bool = False
    """An if and a precondition take a random answer, in any order of rules. A precondition may bind arguments."""
    control_is_no_action: bool = False
    """log and exit-module do not count as acting, and exit-module ends a forall."""
    checks_visible_goals: bool = False
    """An achieved goal stays while a focus hides it, and a filter leaves it out."""
    ends_without_focus: bool = False
    """An agent that is stopped under a focus is left with its own goals, since no shutdown module sees the others."""
    runs_empty_modules: bool = False
    """A module without rules makes passes until its exit condition holds."""
    acts_without_world: bool = False
    """An external action of an agent without an entity is only a warning."""
    checks_at_run_time: bool = False
    """Predicates of the knowledge may change, and an unbound variable is an error only when its action runs.

    In a negative postcondition it is none, and that removes nothing.
    """
    retries_chance: bool = False
    """An agent whose conditions use chance or the clock stays awake, also if it has an entity."""
    blocks_try_all: bool = False
    """A block is linearall, whatever the order of its module."""
    forgives_non_numbers: bool = False
    """A rule whose condition calculates with what is no number gets a warning, and does not apply."""


CURRENT: Final = Semantics()
SINGLE_FILE: Final = replace(Semantics(*[True for _ in fields(Semantics)]), forgives_non_numbers=False)
EARLY_SINGLE_FILE: Final = replace(SINGLE_FILE, blocks_try_all=False, forgives_non_numbers=True)
"""The single-file dialect of 2011.

Both differences are inferred from that year's contest winner, which cannot play without them.
"""
