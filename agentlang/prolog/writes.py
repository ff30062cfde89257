"""The result of a write, as pl/writes.pl gives it."""

from __future__ import annotations

from agentlang.prolog.wire import Wire, decode_or_elide, decode_row, is_marked_row
from agentlang.terms.model import Numbers, Term


class WriteResult:
    """What one call to Prolog did to the beliefs."""

    def __init__(self, was_written: bool, bits: int) -> None:
        self.was_written = was_written
        """False if the precondition failed, or if its answer is in `unwritten_answer`."""
        self.unwritten_answer: tuple[Term, ...] | None = None
        """An answer of the precondition that has to pass through Python before it is written."""
        self.changed_literals = bits >> 1
        """Bit N says whether literal N changed something."""
        self.goal_is_achieved = bits & 1 == 1
        self.facts: list[tuple[int, Term]] | None = None
        """Each fact that came or went with the number of its literal, if the write was asked for those."""


def decode_write(wire: Wire, numbers: Numbers) -> WriteResult:
    """Reads -1 for a failed precondition, bits, a list of bits and facts, or a row."""
    if isinstance(wire, int):
        return WriteResult(True, wire) if wire >= 0 else WriteResult(False, 0)
    if is_marked_row(wire):
        result = WriteResult(False, 0)
        result.unwritten_answer = decode_row(wire, numbers)
        return result
    result = WriteResult(True, wire[0])
    result.facts = [(number, decode_or_elide(fact, numbers)) for number, fact in wire[1:]]
    return result
