"""Random Prolog over all control constructs and listed built-ins, in text that any Prolog reads."""

import re

from agentlang.compiler.builtins import Kind
from agentlang.compiler.dialects import GOAL
from tests.prolog.calls import CALLS, CLAUSES, written

VARIABLES = ["X", "Y", "Z"]
CONSTANTS = ["a", "b", "0", "1", "2", "-3", "1.0", "2.5", "[]", "'A b'", "''", "f(a)", "[1, 2]", "[b, a]", "1 + 2"]
TERM_TESTS = ["==", "\\==", "\\="]
COMPARISONS = ["<", ">=", "=:=", "=\\="]
CATCHERS = ["a", "f(_)", "error(_, _)", "error(a, b)", "error(type_error(_, _), _)"]
LATE_CALLS = ["{}", "({} ; true)", "once(({} ; true))", "not((p(X), {}))"]
FUNCTIONS = [
    *(f"({{}} {name} {{}})" for name in ["+", "-", "*", "/", "//", "mod", "rem", "div", ">>", "/\\", "xor", "**", "^"]),
    *(f"{name}({{}}, {{}})" for name in ["min", "max", "gcd", "atan2", "copysign"]),
    *(f"{name}({{}})" for name in ["-", "abs", "sign", "sqrt", "round", "integer", "float", "truncate", "ceiling"]),
]

# The differences that docs/prolog.md lists. Each is kept out of the programs by a test that both Prologs run first.
ORDERING = ("@", "compare", "sort", "msort", "keysort", "predsort", "ord", "list_to_", "max_m", "min_m", "is_ordset")
ORDERING += ("transpose_pairs", "put_assoc", "get_assoc", "gen_assoc", "del_assoc", "add_to_heap", "term_subsumer")
WRITING = ("term_to_atom", "term_string", "format", "with_output_to")
HAS_STRINGS = [call for call in CALLS if '"' in written(*call)]
SINKS = ("format", "with_output_to", "normalize_space", "format_time")


def is_wrapped(name, arguments):
    return GOAL.builtins[name, len(arguments)].kind in (Kind.WRAPPED, Kind.IMPURE)


WITHOUT_STRINGS = [call for call in CALLS if call not in HAS_STRINGS and not is_wrapped(*call)]

# An error's context is SWI-Prolog's own affair, and so is the form of a goal that it blames.
CASE = (
    "case{0}(Out) :- findall(Result, limit({1}, catch(({2}, Result = v(X, Y, Z)), Ball, raised(Ball, Result))), Out),"
    " numbervars(Out, 0, _, [attvar(bind)])."
)
HARNESS = """
raised(Ball, raised(no_rule)) :- subsumes_term(error(existence_error(matching_rule, _), _), Ball), !.
raised(Ball, raised(Shown)) :- (Ball = error(Formal, _) -> Shown = Formal ; Shown = Ball).
"""


class PrologWriter:
    def __init__(self, random):
        self.random = random
        self.pick = random.choice

    def term(self):
        if self.random.random() < 0.1:
            return self.pick(["f({})", "[{}]", "[a | {}]", "{} - b"]).format(self.pick(VARIABLES))
        return self.pick(VARIABLES if self.random.random() < 0.5 else CONSTANTS)

    def expression(self, depth=2):
        if not depth or self.random.random() < 0.3:
            return self.pick([*VARIABLES, "0", "1", "2", "7", "(-3)", "2.0", "2.5"])
        return self.pick(FUNCTIONS).format(self.expression(depth - 1), self.pick([*VARIABLES[:1], "0", "2", "(-3)"]))

    def built_in(self, calls):
        """A sample call in another mode: some arguments unbound, and now and then one of the wrong type."""
        name, arguments = self.pick(calls)
        wrong = self.pick(["1", "f(a)", "[1, 2]"]) if (name, arguments) in HAS_STRINGS else self.term()
        wrong = self.pick(CONSTANTS) if name.startswith("aggregate") else wrong
        varied = [self.random.choices([argument, self.pick(VARIABLES), wrong], [6, 3, 1])[0] for argument in arguments]
        if is_wrapped(name, arguments):  # of two faults in one call, either may be reported
            place = self.random.randrange(len(arguments))
            varied = [*arguments[:place], varied[place], *arguments[place + 1 :]]
            if self.random.random() < 0.5:
                varied[-1] = "Z"
        if name in SINKS:
            varied[0] = self.pick([arguments[0], "atom(Y)", "string(Y)", "codes(Y)", "chars(Y)"])
        call = written(name, varied)
        if name.startswith(ORDERING):
            inputs = ", ".join(varied[: len(varied) - (name in ("sort", "msort", "keysort", "predsort"))])
            return f"(few_variables(i({inputs})) -> {call} ; true)"
        if name in WRITING:
            inputs = varied[1:] if name.startswith(("f", "w")) else varied[:1]
            return f"(ground(i({', '.join(inputs)})) -> {call} ; true)"
        return call

    def leaf(self, level):
        x, y = self.pick(VARIABLES), self.pick(VARIABLES)
        own = [f"t{lower}({self.term()}, {y})" for lower in range(level)]
        kind = self.random.random()
        if kind < 0.2:
            return self.built_in(WITHOUT_STRINGS)
        if kind < 0.6:
            return self.pick([f"p({x})", f"r({x}, {y})", f"member({x}, [1, a, 2])", f"s({x})", *own, *own])
        test = self.pick(["var", "nonvar", "atom", "atomic", "number", "integer", "compound", "callable", "ground"])
        return self.pick(
            [
                *["!", "true", "fail", f"{test}({x})", f"{test}({x})", f"{x} = {self.term()}", f"{x} = {self.term()}"],
                f"{x} {self.pick(TERM_TESTS)} {self.term()}",
                f"{self.pick([x, x, '2'])} is {self.expression()}",
                f"{self.expression(1)} {self.pick(COMPARISONS)} {self.pick([x, '1'])}",
                f"throw({self.pick(['a', 'f(1)', 'error(a, b)', 'error(type_error(a, b), here)'])})",
                f"{self.pick(['assertz', 'asserta', 'retract', 'retractall'])}(s({self.term()}))",
                self.pick([f"assertz((s({x}) :- p({x}), !))", f"retract((s({x}) :- {y}))", f"dif({x}, {y})"]),
            ]
        )

    def goal(self, level, depth=3):
        if not depth or self.random.random() < 0.25:
            return self.leaf(level)
        a, b, c = (self.goal(level, depth - 1) for _ in range(3))
        x, y = self.random.sample(VARIABLES, 2)
        late = f"G{self.random.randrange(10**6)}"
        return self.pick(
            [
                *[f"({a}, {b})"] * 5,
                *[f"({a} ; {b})"] * 3,
                *[f"({a} -> {b} ; {c})", f"({a} *-> {b} ; {c})", f"({a} -> {b})", f"({a} *-> {b})"],
                *[f"\\+ {a}", f"not({a})", f"once({a})", f"(once({a}) ; {b})", f"ignore({a})", f"call({a})"],
                *[f"forall({a}, {b})", f"findall({x}, {a}, {y})", f"bagof({x}, {a}, {y})", f"limit(2, {a})"],
                *[f"bagof({x}, Z ^ ({a}), {y})", f"setof({x}, (p({x}), {a}), {y})", f"aggregate_all(count, {a}, {y})"],
                f"catch({a}, {self.pick(CATCHERS)}, {b})",
                f"({late} = ({a}), {self.pick(LATE_CALLS).format(late)})",
                f"({late} = ({a}), findall({x}, ({late} ; {b}), {y}))",
                f"maplist([{x}] >> ({a}), [1, 2])",
            ]
        )

    def rules(self):
        """No two are alike, since an agent would keep only one."""
        return [
            f"t{level}({self.term()}, {self.pick(['Y', 'Y', 'W'])}) :- {'true, ' * number}{self.goal(level)}."
            for level in range(3)
            for number in range(self.random.randint(1, 2))
        ]

    def program(self):
        """Its text, and how many cases it has."""
        rules, goals = self.rules(), [self.built_in(calls) for calls in (CALLS, CALLS, CALLS, HAS_STRINGS)]
        goals += ["t0(X, Y)", "t1(X, Y)", f"t2({self.term()}, Y)", self.goal(3), self.goal(3)]
        return with_cases(goals, rules), len(goals)


class MemoWriter(PrologWriter):
    """Rules that the memo may keep. They are asked repeatedly, for few answers and for many, while facts change."""

    def goal(self, level, depth=3):
        goal = super().goal(level, depth)
        return self.goal(level, depth) if re.search(r"assert|retract|G\d", goal) else goal

    def change(self):
        fact = self.pick(["p({})", "s({})", "r({}, {})"]).format(*self.random.choices(["a", "b", "1", "2"], k=2))
        return self.pick([f"assertz({fact})", f"asserta({fact})", f"ignore(retract({fact}))", "ignore(retract(p(_)))"])

    def program(self):
        asked = ["t0(X, Y)", "t1(X, Y)", f"t2({self.term()}, Y)", "(p(X), t1(X, Y))", "t2(X, X)", self.goal(3, 1)]
        goals = [self.change() if self.random.random() < 0.25 else self.pick(asked) for _ in range(16)]
        return with_cases(goals, self.rules(), lambda: self.pick([1, 2, 8])), len(goals)


def with_cases(goals, rules=(), most_answers=lambda: 8):
    cases = [CASE.format(number, most_answers(), goal) for number, goal in enumerate(goals, 1)]
    guard = "few_variables(Term) :- term_variables(Term, Variables), Variables \\= [_, _ | _]."
    return "\n".join([CLAUSES, HARNESS, guard, *rules, *cases])
