"""Random programs in both languages, built to tempt a cache: few names, and every way of reading and changing them."""

from tests.support import goal_system

CONSTANTS = ["a", "b", "1", "2", "f(a)", "[1]"]
STORED = [("p", 1), ("q", 1), ("r", 2), ("s", 0)]
DERIVED = [(f"d{level}", 1) for level in range(4)]
FIXED_RULES = """
path(X, Y, _) :- r(X, Y).
path(X, Y, Seen) :- r(X, Z), \\+ member(Z, Seen), path(Z, Y, [Z|Seen]).
near(X, Y) :- r(X, Y).
near(X, Y) :- near(Y, X).
expression(1 + random(3)).
expression(2 * 3).
"""


class Writer:
    def __init__(self, random):
        self.random = random
        self.pick = random.choice
        # Most programs are pure, since one impure rule can make every site volatile.
        self.impurity = self.pick([0, 0, 0.1, 0.3])

    def some(self, make, fewest, most):
        return [make() for _ in range(self.random.randint(fewest, most))]

    def atom(self, predicates, variables=()):
        name, arity = self.pick(predicates)
        values = [*variables, *variables, *variables, *CONSTANTS[: self.pick([2, 2, 6])]]
        return name + (f"({', '.join(self.pick(values) for _ in range(arity))})" if arity else "")

    def goal(self, level):
        def inner():
            return self.atom(STORED + DERIVED[:level], "XY")

        if self.random.random() < self.impurity:
            return self.pick(
                [
                    f"assert({self.atom(STORED)})",
                    f"(\\+ {(fact := self.atom(STORED))} -> asserta({fact}) ; true)",
                    f"retract({self.atom(STORED, 'XY')})",
                    f"retractall({self.atom(STORED, 'Y')})",
                    f"(\\+ extra -> assert(extra), assert((s :- {self.atom(STORED[:3], 'Y')})) ; true)",
                    "(R is random(3), R < 1)",
                    "(expression(E), R is E, R < 2)",
                    f"(G = assertz({self.atom(STORED)}), call(G))",
                    "(write(X), nl)",
                ]
            )
        return self.pick(
            [
                *(inner() for _ in range(6)),
                f"\\+ {inner()}",
                f"not({inner()})",
                f"({inner()} ; {inner()})",
                f"({inner()} -> {inner()} ; {inner()})",
                f"(findall(X, {inner()}, L), length(L, N), N > 1)",
                f"findall(Y, {inner()}, X)",
                f"setof(Y, Y^{inner()}, [X|_])",
                f"forall({inner()}, {inner()})",
                f"aggregate_all(count, {inner()}, X)",
                f"(H = {inner()}, call(H))",
                f"(member(K, [p, q]), call(K, {self.pick('XYa')}))",
                f"maplist({self.pick('pq')}, [X, Y])",
                f"include([V]>>{self.pick('pq')}(V), [a, b], X)",
                "path(X, Y, [])",
                f"prove(near({self.pick('Xa')}, {self.pick('Yb')}), 4)",
                "(dif(X, a), p(X))",
                "X \\== a",
                "!",
                self.pick(["atom_string(a, X)", "atom_number('1.0', X)", "limit(1, p(X))"]),
            ]
        )

    def rules(self):
        rules = [
            f"{name}({self.pick('XXXa')}) :- {', '.join(self.some(lambda level=level: self.goal(level), 1, 3))}."
            for level, (name, _) in enumerate(DERIVED)
            for _ in range(self.random.randint(1, 2))
        ]
        return "\n".join(rules) + FIXED_RULES

    def facts(self):
        return " ".join(self.some(lambda: self.atom(STORED) + ".", 2, 8))


class AplWriter(Writer):
    def query(self):
        def literal():
            return self.pick(["", "", "not "]) + self.atom(STORED + DERIVED, "XY")

        return self.pick([" and ", " and ", " or "]).join(self.some(literal, 1, 2))

    def wish(self, variables=()):
        return " and ".join(self.some(lambda: self.atom(STORED + DERIVED[:2], variables), 1, self.pick([1, 1, 2])))

    def step(self, depth=0):
        changed = STORED + DERIVED[:1] * (self.random.random() < 0.2)
        simple = [
            *(f"+{self.atom(changed)};" for _ in range(3)),
            *(f"-{self.atom(changed, 'X')};" for _ in range(3)),
            f"+{self.atom(STORED, 'X')};",
            "print(v(X, Y));",
            f"Flip({self.pick('XXab')});",
            f"B({self.query()});",
            f"visit({self.pick('Xab')});",
            f"{self.pick(['adopta', 'adoptz', 'dropgoal', 'dropsupergoals'])}({self.wish()});",
            f"send(main, inform, m({self.pick('ab')}));",
        ]
        if depth > 1 or self.random.random() < 0.75:
            return self.pick(simple)
        block = self.block(depth + 1)
        tests = [f"B({self.query()})", f"G({self.wish('X')})", f"B({self.query()}) && G({self.wish('X')})"]
        return self.pick([f"if {self.pick(tests)} {{ {block} }} else print(no);", f"[ {block} ]"])

    def block(self, depth=0, most=3):
        return " ".join(self.some(lambda: self.step(depth), 1, most))

    def program(self):
        heads = ["", *self.some(lambda: self.wish("X"), 2, 2)]
        pg_rules = self.some(lambda: f"{self.pick(heads)} <- {self.query()} | {{ {self.block()} }}", 2, 5)
        return f"""
beliefs: {self.facts()}\n{self.rules()}
beliefupdates:
  {{ {self.query()} }} Flip(X) {{ not {self.atom(STORED, "XY")}, {self.atom(STORED, self.pick(["", "XY"]))} }}
  {{ p(Y) }} Flip(a) {{ not p(Y), q(Y) }}
goals: {", ".join(self.some(self.wish, 1, 4))}.
plans: {self.block(most=12)}
pgrules: {chr(10).join(pg_rules)}
pcrules:
  visit(X) <- {self.query()} | {{ print(v(X, Y)); +{self.atom(STORED)}; }}
  message(_, _, _, _, m(X)) <- {self.query()} | -{self.atom(STORED, "X")};
prrules:
  B(Q); <- {self.query()} | print(Q);
  visit(X); REST; <- true | {{ print(skipped(X)); REST; }}
  {self.pick(["Flip(X);", "adopta(Wish);"])} <- true | skip;
"""


class GoalWriter(Writer):
    def literal(self):
        query = self.atom(STORED + DERIVED, "XY")
        forms = ["bel({})"] * 4 + ["goal({})", "a-goal({})", "goal-a({})", "self.goal({})"]
        inbox = [f"sent(m({self.pick('XYa')}))", "percept(timer(X, Y))"]
        literal = self.pick([form.format(query) for form in forms] + inbox)
        return f"not({literal})" if self.random.random() < 0.3 else literal

    def action(self, calls):
        wish = ", ".join(self.some(lambda: self.atom(STORED + DERIVED[:1]), 1, 2))
        return self.pick(
            [
                *(f"insert({self.atom(STORED, 'Z')})" for _ in range(2)),
                *(f"delete({self.atom(STORED, 'Z')})" for _ in range(2)),
                f"insert({self.atom(STORED)}, not({self.atom(STORED)}))",
                f"adopt({wish})",
                f"drop({self.atom(STORED, '_')})",
                "print(Z)",
                "flip(Z)",
                "self.send(m(Z))",
                f"starttimer({self.pick('ab')}, 2, 5)",
                *calls,
            ]
        )

    def rule(self, calls=(), depth=0):
        bind = f"bel(ground(X) -> Z = X ; Z = {self.pick('ab')})"
        condition = ", ".join([*self.some(self.literal, 1, 2), bind])
        if not depth and self.random.random() < 0.15:
            return f"if {condition} then {{ {self.rule(calls, 1)} }}"
        body = " + ".join(self.some(lambda: self.action(calls), 1, 2)) + "."
        return self.pick([f"if {condition} then {body}"] * 2 + [f"forall {condition} do {body}"])

    def module(self, name, options="", calls=()):
        rules = "\n".join(self.some(lambda: self.rule(calls), 1, 5))
        return f"use acts as actionspec. {options} module {name} {{\n{rules}\n}}"

    def program(self):
        order = self.pick(["linear", "linearall", "linearall", "random", "randomall", "linearrandom"])
        focus = self.pick(["none", "new", "select", "filter"])
        return goal_system(
            self.module("main", f"use start as beliefs. use wishes as goals. use part. order = {order}.", ["part"]),
            self.rules(),
            event_mod2g=self.module("event"),
            part_mod2g=self.module("part", f"focus = {focus}. exit = {self.pick(['always', 'noaction'])}."),
            acts_act2g=f"define flip(X) as internal with pre {{ {self.atom(STORED + DERIVED, 'XY')} }} "
            f"post {{ not({self.atom(STORED, 'X')}), {self.atom(STORED)} }}",
            start_pl=self.facts(),
            wishes_pl=" ".join(self.some(lambda: f"{self.atom(STORED)}, {self.atom(STORED)}.", 1, 3)),
        )
