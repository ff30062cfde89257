"""SWI-Prolog's standard operators, for reading and for printing."""

from typing import NamedTuple


class Operator(NamedTuple):
    """A Prolog operator's priority, and the highest priority that its left and its right operand may have."""

    priority: int
    left: int
    right: int


def _table(*rows: tuple[int, str, str]) -> dict[str, Operator]:
    return {
        name: Operator(priority, priority - (kind[0] != "y"), priority - (kind[-1] != "y"))
        for priority, kind, names in rows
        for name in names.split()
    }


INFIX = _table(
    (1200, "xfx", ":- --> =>"),
    (1105, "xfy", "|"),
    (1100, "xfy", ";"),
    (1050, "xfy", "-> *->"),
    (1000, "xfy", ","),
    (700, "xfx", r"< = =.. =@= \=@= =:= =< == =\= > >= @< @=< @> @>= \= \== is"),
    (500, "yfx", r"+ - /\ \/ xor"),
    (400, "yfx", "* / // mod rdiv << >> rem div"),
    (200, "xfx", "**"),
    (200, "xfy", "^ :"),
)
# GOAL's own operators, and SWI-Prolog's rarer ones. They are read, and printed as plain compound terms.
RARE_INFIX = _table((700, "xfx", "as >:< :<"), (500, "yfx", "><"), (400, "yfx", "gcd lcm"), (100, "xfx", "@"))
PREFIX = _table(
    (1200, "fx", ":- ?-"),
    (1150, "fx", "dynamic discontiguous initialization multifile table"),
    (900, "fy", r"\+"),
    (200, "fy", "- + \\"),
)
