"""Puts a Prolog exception into the program's own terms."""

from __future__ import annotations

from typing import Any

from agentlang.compiler.theory import Theory, refusal
from agentlang.errors import NotANumberError, RunawayError, RunError
from agentlang.limits import TOO_DEEP
from agentlang.prolog import engine
from agentlang.prolog.wire import decode
from agentlang.terms.model import Struct, Term, Var
from agentlang.terms.predicates import Predicate
from agentlang.terms.printing import readable
from agentlang.terms.unify import replace_variables
from agentlang.terms.values import to_value

_LONGEST_TERM = 120
_MOST_NAMED = 3
_OVERFLOW = "stack overflow; does a rule call itself for ever?"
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
    return described(engine.call("explain_error", error.term), theory, max_inferences)


def described(description: list[Any], theory: Theory, max_inferences: int) -> BaseException:
    """The exception for what explain_error/2 gives."""
    literal, kind, rule, what, culprit = description
    if kind == "python":
        return what  # type: ignore[no-any-return]
    if kind == "runaway":
        advice = "does it loop? --max-inferences sets the limit"
        message = f"this query took more than {max_inferences:,} inferences; {advice}"
        runaway = _runaway(message if what == "inferences" else f"Prolog error: {_OVERFLOW}", culprit, theory)
        runaway.literal = literal
        return runaway
    term = decode(what, theory.dialect.numbers)
    if kind == "own":
        message = _own_error(term)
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


def _runaway(message: str, running: list[list[Any]], theory: Theory) -> RunawayError:
    """Names the rules that recurse among the predicates that were running, or else the innermost rule."""
    graph = theory.graph
    derived = [each for each in dict.fromkeys(Predicate(*each) for each in running) if each in graph.rules]
    recursive = [
        next(
            rule
            for rule in theory.rules
            if rule.predicate == each and rule.body and each in graph.of_query(rule.body).reads
        )
        for each in reversed(derived)
        if graph.is_recursive(each)
    ][:_MOST_NAMED]
    places = [f"{rule.predicate} calls itself at {rule.at}" for rule in recursive]
    if not places and derived:
        recursive = [next(rule for rule in theory.rules if rule.predicate == derived[0])]
        places = [f"in {derived[0]} at {recursive[0].at}"]
    error = RunawayError(message + f" ({'; '.join(places)})" * bool(places))
    error.rules = [rule.at for rule in recursive]
    return error


def _own_error(term: Term) -> str:
    match to_value(term):
        case ("refused", "format", _):
            return "format is refused with ~W, ~@ or a stream: an agent's Prolog cannot reach the system"
        case ("refused", str(name), int(arity)):
            return refusal(name, arity)
        case ("built_in", str(name), int(arity)):
            return f"{Predicate(name, arity)} is built in, and the program's text does not make it the agent's own"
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
            return _OVERFLOW
    return _shown(term)
