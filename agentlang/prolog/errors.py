"""Puts a Prolog exception into the program's own terms."""

from __future__ import annotations

from typing import Any

from agentlang.compiler.theory import Theory, refusal
from agentlang.errors import NotANumberError, RunError
from agentlang.limits import TOO_DEEP
from agentlang.prolog import engine
from agentlang.prolog.wire import decode
from agentlang.terms.model import Struct, Term, Var
from agentlang.terms.predicates import Predicate
from agentlang.terms.printing import readable
from agentlang.terms.unify import replace_variables
from agentlang.terms.values import to_value

_LONGEST_TERM = 120
_LIMITS = {
    "depth": "a term that is stored, read or written nests deeper than the limit of {:,}",
    "size": "a term or a text is larger than the limit of {:,} characters",
    "integer": "this makes an integer of more than the limit of {:,} bytes",
    "clauses": "the beliefs take more than the limit of {:,} bytes",
    "atoms": "the atoms take more than the limit of {:,} bytes",
}


def explained(error: Any, theory: Theory, max_inferences: int) -> BaseException:
    """What to raise for a PrologError."""
    if error.term is None:
        return RunError(f"Prolog error: {error.message}")
    literal, kind, rule, what, culprit = engine.call("explain_error", error.term)
    if kind == "python":
        return what  # type: ignore[no-any-return]
    if kind == "interrupt":
        return KeyboardInterrupt()
    term = decode(what, theory.dialect.numbers)
    if kind == "own":
        message = _own_error(term, max_inferences)
    elif kind == "thrown":
        message = f"Prolog error: nothing caught {_shown(term)}"
    else:
        message = f"Prolog error: {_standard_error(term)}"
        if culprit and "overflow;" not in message:
            message += f", in {_shown(decode(culprit, theory.dialect.numbers)).replace(' / ', '/')}"
    if 0 <= rule < len(theory.rules):
        message += f" (in the rule for {theory.rules[rule].predicate} at {theory.rules[rule].at})"
    is_arithmetic = isinstance(term, Struct) and term.name == "type_error" and term.args[:1] == ("evaluable",)
    explanation = NotANumberError(message) if is_arithmetic else RunError(message)
    explanation.literal = literal
    return explanation


def _shown(term: Term) -> str:
    text = readable(replace_variables(term, lambda _: Var()))
    return text if len(text) <= _LONGEST_TERM else text[:_LONGEST_TERM] + "..."


def _own_error(term: Term, max_inferences: int) -> str:
    match to_value(term):
        case ("refused", "format", _):
            return "format is refused with ~W, ~@ or a stream: an agent's Prolog cannot reach the system"
        case ("refused", str(name), int(arity)):
            return refusal(name, arity)
        case ("built_in", str(name), int(arity)):
            return f"{Predicate(name, arity)} is built in, and the program's text does not make it the agent's own"
        case "inference_limit":
            advice = "does it loop? --max-inferences sets the limit"
            return f"this query took more than {max_inferences:,} inferences; {advice}"
        case ("beyond", str(name), int(limit)) if name in _LIMITS:
            return _LIMITS[name].format(limit)
        case ("cut", str(name), int(arity)):
            return f"prove/2 cannot expand a clause of {Predicate(name, arity)}, because it has a cut"
        case "goal_write":
            return "a query about goals cannot change anything"
        case "cyclic":
            return "this query made a cyclic term, as X = f(X) does"
        case "too_deep":
            return TOO_DEEP
    return f"Prolog error: nothing caught agentlang({_shown(term)})"


def _standard_error(term: Term) -> str:
    match to_value(term):
        case "instantiation_error":
            return "a variable has no value yet"
        case ("type_error", "evaluable", ("/", str(name), 0)):
            return f"{_shown(name)} is not a number"
        case ("type_error", "evaluable", ("/", str(name), int(arity))):
            return f"{Predicate(name, arity)} is not an arithmetic function"
        case ("type_error" | "domain_error", str(wanted), _) if isinstance(term, Struct):
            return f"expected {wanted.replace('_', ' ')} but found {_shown(term.args[1])}"
        case ("evaluation_error", "zero_divisor"):
            return "division by zero"
        case ("evaluation_error", str(problem)):
            return f"the result of the arithmetic is {problem.replace('_', ' ')}"
        case ("resource_error", _):
            return "stack overflow; does a rule call itself for ever?"
    return _shown(term)
