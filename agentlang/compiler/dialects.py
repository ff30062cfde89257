"""All the ways in which the Prolog of 2APL and the Prolog of GOAL differ, once it has been read."""

from __future__ import annotations

from typing import NamedTuple

from agentlang.compiler.builtins import COMMON, Builtin, Indicator, Kind, table
from agentlang.terms.model import Numbers, one_number_type, two_number_types

# The functions of arithmetic.pl that give another value at each call.
IMPURE_FUNCTIONS = frozenset(("random_real", "random_integer", "milliseconds", "seconds"))


class Dialect(NamedTuple):
    """The Prolog of one agent language: its numbers, arithmetic, built-ins and way of removing beliefs."""

    name: str
    numbers: Numbers
    reduces_arguments: bool
    """Whether p(N + 1) stands for p(7) once N is 6."""
    goals_use_knowledge: bool
    """Whether rules apply inside a goal."""
    removal: str
    """The literal of writes.pl that removes a belief: the first fact that matches, or all of them."""
    double_quotes: str
    """What "text" is read as: codes or atom."""
    builtins: dict[Indicator, Builtin]
    functions: dict[Indicator, str]
    """Arithmetic functions that stand for another: one of SWI-Prolog's, or one of arithmetic.pl."""


APL = Dialect(
    "2APL",
    one_number_type,
    reduces_arguments=True,
    goals_use_knowledge=False,
    removal="-",
    double_quotes="codes",
    builtins=COMMON | table(Kind.WRAPPED, "member/3 difference/3") | table(Kind.IMPURE, "time/1"),
    functions={
        ("mod", 2): "rem",
        ("pow", 2): "**",
        ("^", 2): "**",
        ("ceil", 1): "ceiling",
        ("int", 1): "half_to_even",
        ("integer", 1): "half_to_even",
        ("round", 1): "half_to_even",
        ("random", 1): "random_real",
        ("rand", 0): "random_real",
        ("random_float", 0): "random_real",
        ("cputime", 0): "milliseconds",
        ("realtime", 0): "milliseconds",
    },
)

GOAL = Dialect(
    "GOAL",
    two_number_types,
    reduces_arguments=False,
    goals_use_knowledge=True,
    removal="remove_all",
    double_quotes="atom",
    builtins=COMMON,
    functions={
        ("random", 1): "random_integer",
        ("random_float", 0): "random_real",
        ("cputime", 0): "seconds",
        ("realtime", 0): "seconds",
    },
)
