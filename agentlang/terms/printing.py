"""Terms as text."""

from __future__ import annotations

import math
import re

from agentlang.characters import is_mark
from agentlang.errors import RunError
from agentlang.terms.model import CONS, NIL, Float, Struct, Term, Var, unchain
from agentlang.terms.operators import INFIX, PREFIX
from agentlang.terms.unify import resolve

_SYMBOLS = "+-*/\\^<>=~:.?@#&$"
_WORD = re.compile(r"\w+")
_ESCAPES = {"\\": "\\\\", "'": "\\'", "\n": "\\n", "\t": "\\t", "\r": "\\r", "\a": "\\a", "\b": "\\b", "\f": "\\f"}
_ARGUMENT = 999
_SHORT_BITS = 2000


def writeq(term: Term) -> str:
    """The term as Prolog's writeq/1 shows it."""
    return _Printer(quoted=True).show(resolve(term), 1200)


def plain(term: Term, *, spaced: bool = False) -> str:
    """The term without quotes; `spaced` puts a space on each side of an infix operator."""
    return _Printer(quoted=False, spaced=spaced).show(resolve(term), 1200)


def readable(term: Term, *, words: bool = False) -> str:
    """The term as a program would spell it; `words` spells the connectives as 2APL does."""
    printer = _Printer(quoted=True, spaced=True, comma=", ")
    try:
        return _in_words(resolve(term), printer) if words else printer.show(resolve(term), 1200)
    except (RecursionError, RunError):  # showing a term must not be what stops an agent
        return "..."


def _in_words(query: Term, printer: _Printer, level: int = 0) -> str:
    for own_level, (name, word) in enumerate(((";", " or "), (",", " and "))):
        items, last = unchain(name, query)
        if items:
            text = word.join([_in_words(item, printer, own_level) for item in (*items, last)])
            return f"({text})" if own_level < level else text
    if isinstance(query, Struct) and query.name == "not" and len(query.args) == 1:
        return f"not {_in_words(query.args[0], printer, 2)}"
    return printer.show(query, _ARGUMENT)


def quote(atom: str) -> str:
    letters = atom if atom.isascii() else "".join(char for char in atom if not is_mark(char))
    if atom in ("!", ";", "{}") or (_WORD.fullmatch(letters) and atom[0].isalpha() and not atom[0].isupper()):
        return atom
    if atom and not atom.strip(_SYMBOLS) and atom != "." and not atom.startswith("/*"):
        return atom
    return "'" + "".join(_ESCAPES.get(char) or (char if char.isprintable() else _code(char)) for char in atom) + "'"


def _code(char: str) -> str:
    return f"\\x{ord(char):X}\\"


def _number(value: float) -> str:
    if isinstance(value, int):
        return str(value) if value.bit_length() < _SHORT_BITS else _long_integer(value)
    if not math.isfinite(value):
        return str(value)
    mantissa, e, exponent = repr(value).partition("e")
    return (mantissa if "." in mantissa else mantissa + ".0") + e + exponent


def _long_integer(value: int) -> str:
    """Gives the digits of a long integer, by splitting it in halves.

    str() refuses more than 4,300 digits, since it takes quadratic time. Splitting does not.
    """
    import decimal

    def converted(part: int, bits: int) -> decimal.Decimal:
        if bits < _SHORT_BITS:
            return decimal.Decimal(part)
        low = bits // 2
        return converted(part >> low, bits - low) * decimal.Decimal(2) ** low + converted(part & ~(-1 << low), low)

    with decimal.localcontext(prec=decimal.MAX_PREC, Emax=decimal.MAX_EMAX):
        return str(converted(value, value.bit_length()))


def _glue(left: str, right: str) -> str:
    """Joins two tokens, with a space if they would otherwise read as one."""
    if left and right:
        last, first = left[-1], right[0]
        if (last in _SYMBOLS and first in _SYMBOLS) or _WORD.fullmatch(last + first):
            return f"{left} {right}"
    return left + right


class _Printer:
    def __init__(self, *, quoted: bool, spaced: bool = False, comma: str = ",") -> None:
        self._atom = quote if quoted else str
        self._spaced = spaced
        self._comma = comma

    def show(self, term: Term, limit: int) -> str:
        if isinstance(term, str):
            return self._atom(term)
        if isinstance(term, Var):
            return term.name.partition("#")[0]  # the compiler renames variables apart by a suffix
        if not isinstance(term, Struct):
            return _number(term.value if isinstance(term, Float) else term)
        if term is NIL:
            return "[]"
        name, arity = term.name, len(term.args)
        if name == CONS and arity == 2:
            items, tail = unchain(CONS, term)
            return f"[{self._each(items)}{'' if tail is NIL else '|' + self.show(tail, _ARGUMENT)}]"
        if name == "{}" and arity == 1:
            return f"{{{self.show(term.args[0], 1200)}}}"
        if arity == 2 and name in INFIX:
            text, priority = self._infix(term), INFIX[name].priority
        elif arity == 1 and name in PREFIX:
            text, priority = self._prefix(term), PREFIX[name].priority
        else:
            return f"{self._atom(name)}({self._each(term.args)})"
        return f"({text})" if priority > limit else text

    def _each(self, terms: list[Term] | tuple[Term, ...]) -> str:
        return self._comma.join([self.show(term, _ARGUMENT) for term in terms])

    def _operand(self, term: Term, limit: int) -> str:
        text = self.show(term, limit)
        return (
            f"({text})"
            if isinstance(term, str) and (term in INFIX or term in PREFIX) and not (self._spaced and term.isalpha())
            else text
        )

    def _infix(self, term: Struct) -> str:
        name, operator = term.name, INFIX[term.name]
        if name == ",":
            items, last = unchain(",", term)
            return self._comma.join([self._operand(item, _ARGUMENT) for item in (*items, last)])
        left, right = self._operand(term.args[0], operator.left), self._operand(term.args[1], operator.right)
        if self._spaced or name.isalpha():
            return f"{left} {name} {right}"
        return _glue(_glue(left, name), right)

    def _prefix(self, term: Struct) -> str:
        operand = self._operand(term.args[0], PREFIX[term.name].right)
        if operand.startswith("(") or (term.name in "+-" and operand[:1].isdigit()):
            return f"{term.name} {operand}"
        return _glue(term.name, operand)
