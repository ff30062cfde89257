"""Random programs in both languages, built to tempt a cache: few names, and every way of reading and changing them."""

from tests.support import goal_system, single_file_system

CONSTANTS = ["a", "b", "1", "2", "f(a)", "[1]", "1.0", "[]", "true", "'é \u03a9'", "2.5"]
STORED = [("p", 1), ("q", 1), ("r", 2), ("s", 0)]
DERIVED = [(f"d{level}", 1) for level in range(4)]
USES_OF_ODD_TERM = ["+p(O)", "-p(O)", "adoptz(q(O))", "visit(O)", "Flip(O)"]
FIXED_RULES = """
path(X, Y, _) :- r(X, Y).
path(X, Y, Seen) :- r(X, Z), \\+ member(Z, Seen), path(Z, Y, [Z|Seen]).
near(X, Y) :- r(X, Y).
near(X, Y) :- near(Y, X).
route(X, X).
route(X, Z) :- r(X, Y), route(Y, Z).
route(X, Z) :- r(Y, X), route(Y, Z).
worthwhile(a).
worthwhile(Y) :- \\+ prove(route(b, Y), 6).
same(X, Y) :- X = Y.
odd(X) :- X is nan.
odd(X) :- X is -0.0.
odd(X) :- X is 1 rdiv 3.
odd(X) :- X is 2 ** 70.
odd(X) :- string_concat(a, '', X).
odd(X) :- atom_number('1.0', X).
odd(X) :- compound_name_arguments(X, a, []).
odd(X) :- atom_codes(X, [91, 93]).
odd(X) :- dif(X, a).
odd(f(_)).
odd(none).
odd(N, X) :- call_nth(odd(X), N).
expression(1 + random(3)).
expression(2 * 3).
either(X) :- p(X).
either(X) :- q(X).
either(X) :- r(X, _).
first(X) :- either(X), !.
kind(X, both) :- p(X), q(X), !.
kind(X, lonely) :- either(X), \\+ r(X, _).
kind(_, other).
depth(X, _, 0) :- \\+ r(X, _), !.
depth(_, [_, _, _], 0) :- !.
depth(X, Way, N) :- aggregate_all(max(D), (r(X, Y), depth(Y, [X|Way], D)), Deepest), N is Deepest + 1.
census(Counts) :- findall(X-N, aggregate(count, either(X), N), Counts).
natural(0).
natural(N) :- natural(M), N is M + 1.
share(S) :- aggregate_all(count, p(_), Some), aggregate_all(count, q(_), All), S is Some / All.
"""


# Its percepts change now and then, some of them in place, and Python finds some equal that Prolog does not.
WORLD = """
from agentlang import ActionFailed, Environment, action

VALUES = ["a", "b", 1, 1.0, True, None, [1]]
PERCEPTS = ["s", *((name, value) for name in "pq" for value in VALUES), ("r", "a", "b"), None, 1]

class Sky(Environment):
    def setup(self):
        self.seen, self.changing, self.bag, self.version = [], [], [], [0]
        self.is_versioned = self.random.random() < 0.5
        self.on_action = lambda text: None

    def tick(self):
        if self.random.random() < 0.4:
            self.seen = self.random.sample(PERCEPTS, self.random.randint(0, 3))
            self.version[0] += 1
        if self.random.random() < 0.3:
            self.changing = self.random.sample(PERCEPTS, self.random.randint(0, 2))
            self.version[0] += 1
        if self.random.random() < 0.2:
            self.emit(self.random.choice([("p", self.bag), ("q", "a"), "s"]))

    def percepts(self, agent):
        return self.seen

    def percepts_on_change(self, agent):
        return [*self.changing, ("q", self.bag)] if self.bag else self.changing

    def percept_version(self, agent):
        return self.version if self.is_versioned else None

    @action
    def poke(self, agent, thing):
        self.on_action(repr(thing))
        if thing == "b":
            raise ActionFailed("not that")
        self.bag[:] = [] if self.bag else [1]
        self.version[0] += 1
"""


class Writer:
    def __init__(self, random):
        self.random = random
        self.pick = random.choice
        # Most programs are pure, since one impure rule can make every site volatile.
        self.impurity = self.pick([0, 0, 0.1, 0.3])
        self.fallibility = self.pick([0, 0, 0.15])
        self.has_world = self.random.random() < 0.4

    def some(self, make, fewest, most):
        return [make() for _ in range(self.random.randint(fewest, most))]

    def atom(self, predicates, variables=()):
        name, arity = self.pick(predicates)
        values = [*variables, *variables, *variables, *CONSTANTS[: self.pick([2, 2, 2, 6, 11])]]
        return name + (f"({', '.join(self.pick(values) for _ in range(arity))})" if arity else "")

    def more_wishes(self):
        """Now and then so many that they are checked in another way."""
        pairs = [(one, other) for one in CONSTANTS[:6] for other in CONSTANTS[:6]]
        forms = ["r({}, {})", "r({}, {})", "kind({}, both)", "path({}, {}, [])", "d1({})"]
        return [self.pick(forms).format(*pair) for pair in self.random.sample(pairs, self.pick([0, 0, 0, 30]))]

    def goal(self, level):
        def inner():
            return self.atom(STORED + DERIVED[:level], "XY")

        if self.random.random() < self.fallibility:
            return self.pick(["share(X)", "share(_)", f"({inner()}, throw(oops))", "(q(Y), Y > 0)"])
        if self.random.random() < self.impurity:
            return self.pick(
                [
                    f"assert({self.atom(STORED)})",
                    f"(\\+ {(fact := self.atom(STORED))} -> asserta({fact}) ; true)",
                    f"retract({self.atom(STORED, 'XY')})",
                    f"retractall({self.atom(STORED, 'Y')})",
                    f"(\\+ extra -> assert(extra), assert((s :- {self.atom(STORED[:3], 'Y')})) ; true)",
                    f"(\\+ learnt -> assert(learnt), asserta((d{level}(X) :- {inner()})) ; true)",
                    f"(\\+ known -> assert(known), assert((q(X) :- {self.atom([('p', 1), ('r', 2)], 'XY')})) ; true)",
                    f"ignore(retract(({self.atom([('s', 0), ('q', 1), *DERIVED[:1]], 'X')} :- _)))",
                    f"({inner()}, retract({self.atom(STORED, 'XY')}), fail ; true)",
                    "(R is random(3), R < 1)",
                    "(expression(E), format(atom(X), '~d', [E]))",
                    "(expression(E), limit(E, p(X)))",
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
                *(f"{name}({self.pick('XXYa')})" for name in ("either", "first", "census")),
                f"kind({self.pick('XYa')}, {self.pick(['X', 'Y', 'both', 'other'])})",
                f"depth({self.pick('ab')}, [], {self.pick('XY1')})",
                f"(findall(Y, {self.pick(['either(Y)', 'kind(Y, _)', inner()])}, L), length(L, X))",
                f"(natural(N), aggregate_all(count, {inner()}, N) -> X = N)",
                f"prove(near({self.pick('Xa')}, {self.pick('Yb')}), 4)",
                f"prove(route({self.pick('ab')}, {self.pick('Xab')}), 6)",
                f"prove({inner()}, 5)",
                f"odd({self.random.randint(1, 11)}, {self.pick('XXY')})",
                f"X = {self.pick('ab')}",
                f"(once({inner()}) ; {inner()})",
                f"catch(({inner()}, X > 1), error(E, C), X = E-C)",
                f"clause({inner()}, true)",
                f"foreach({inner()}, {inner()})",
                f"apply({self.pick('pq')}, [X])",
                f"phrase(({{{inner()}}}, [a]), [a])",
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
    has_modules = False

    def query(self):
        def literal():
            if self.random.random() < self.impurity / 2:
                return f"{self.pick(['assert', 'retract'])}({self.atom(STORED)})"
            if self.random.random() < 0.1:
                return self.pick([f"odd({self.random.randint(1, 11)}, {self.pick('XY')})", "prove(route(b, X), 6)"])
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
            f"send(main, inform, m({self.pick('abX')}));",
            f"Build({self.pick('ab1')}, {self.pick('ab12')});",
            f"if B(prove(route(b, {self.pick('a12')}), 6)) print(route);",
            f"if B(odd({self.random.randint(1, 11)}, O)) {self.pick(USES_OF_ODD_TERM)};",
        ]
        simple += [f"@sky(poke({self.pick('abX')}), _);", "[ @sky(percepts(), Seen); print(Seen); ]"] * self.has_world
        if self.has_modules and self.random.random() < 0.4:
            module = self.pick("mn")
            simple = [
                f"{module}.updateBB({self.pick(['', 'not '])}{self.atom(STORED)});",
                f"if {module}.B({self.query()}) print(in({module}, X, Y)); else print(no);",
                f"{module}.adoptz({self.wish()});",
                "[ release(n); clone(m, n); ]",
                f"{module}.execute(B({self.query()} or true));",
            ]
        if depth > 1 or self.random.random() < 0.75:
            return self.pick(simple)
        block = self.block(depth + 1)
        tests = [f"B({self.query()})", f"G({self.wish('X')})", f"B({self.query()}) && G({self.wish('X')})"]
        return self.pick([f"if {self.pick(tests)} {{ {block} }} else print(no);", f"[ {block} ]"])

    def block(self, depth=0, most=3):
        return " ".join(self.some(lambda: self.step(depth), 1, most))

    def program(self):
        part = self.agent()
        self.has_modules = self.random.random() < 0.3
        files = {"main.2apl": self.agent(), "part.2apl": part}
        if self.has_world:
            mas = '<apaplmas><environment name="sky" file="sky.py"/><agent name="main" file="main.2apl"/></apaplmas>'
            files |= {"main.mas": mas, "sky.py": WORLD}
        return files

    def agent(self):
        start = f"[ create(part, m); if m.B({self.query()}) skip; clone(m, n); ]" * self.has_modules
        heads = ["", *self.some(lambda: self.wish("X"), 2, 2)]
        pg_rules = self.some(lambda: f"{self.pick(heads)} <- {self.query()} | {{ {self.block()} }}", 2, 5)
        return f"""
beliefs: {self.facts()}\n{self.rules()}
beliefupdates:
  {{ {self.query()} }} Flip(X) {{ not {self.atom(STORED, "XY")}, {self.atom(STORED, self.pick(["", "XY"]))} }}
  {{ p(Y) }} Flip(a) {{ not p(Y), q(Y) }}
  {{ worthwhile(Y) }} Build(X, Y) {{ r(X, Y) }}
  {{ true }} Build(X, Y) {{ not r(X, Y) }}
goals: {", ".join(self.some(self.wish, 1, 4) + self.more_wishes())}.
plans: {start} {self.block(most=12)}
pgrules: {chr(10).join(pg_rules)}
pcrules:
  visit(X) <- {self.query()} | {{ print(v(X, Y)); +{self.atom(STORED)}; }}
  message(_, _, _, _, m(X)) <- {self.query()} | -{self.atom(STORED, "X")};
  event({self.atom(STORED, "X")}, sky) <- {self.query()} | +{self.atom(STORED, "X")};
prrules:
  @sky(Action, _); <- true | skip;
  B(Q); <- {self.query()} | print(Q);
  visit(X); REST; <- true | {{ print(skipped(X)); REST; }}
  {self.pick(["Flip(X);", "adopta(Wish);"])} <- true | skip;
"""


class GoalWriter(Writer):
    def literal(self):
        query = self.atom(STORED + DERIVED, "XY")
        forms = ["bel({})"] * 4 + ["goal({})", "a-goal({})", "goal-a({})", "self.goal({})"]
        inbox = [f"sent{self.pick(['', '?'])}({self.pick(['m(X)', 'm(a)', 'X', 's'])})"]
        inbox += [f"percept({self.pick(['timer(X, Y)', 'X', *self.some(lambda: self.atom(STORED, 'XY'), 3, 3)])})"]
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
                *["poke(Z)"] * self.has_world,
                f"self.send{self.pick(['(m(Z))', '(m(Z))', '(Z)', '?(_)', '?(m(_))'])}",
                f"starttimer({self.pick('ab')}, 2, 5)",
                *calls,
            ]
        )

    def rule(self, calls=(), depth=0):
        other = self.pick(["Z = a", "Z = b"] * 3 + [f"odd({self.random.randint(1, 8)}, Z)"])
        bind = f"bel(ground(X) -> Z = X ; {other})"
        condition = ", ".join([*self.some(self.literal, 1, 2), bind])
        if not depth and self.random.random() < 0.05:
            return f"listall Z <- {self.literal()} do {self.pick(['print(Z)', *calls])}."
        if not depth and self.random.random() < 0.15:
            return f"if {condition} then {{ {self.rule(calls, 1)} }}"
        body = " + ".join(self.some(lambda: self.action(calls), 1, 2)) + "."
        return self.pick([f"if {condition} then {body}"] * 2 + [f"forall {condition} do {body}"])

    def wishes(self, predicates):
        pairs = self.some(lambda: f"{self.atom(STORED)}, {self.atom(predicates)}", 1, 4)
        return " ".join(f"{wish}." for wish in pairs + self.more_wishes())

    def module(self, name, options="", calls=()):
        rules = "\n".join(self.some(lambda: self.rule(calls), 1, 5))
        return f"use acts as actionspec. {options} module {name} {{\n{rules}\n}}"

    def program(self):
        order = self.pick(["linear", "linearall", "linearall", "random", "randomall", "linearrandom"])
        focus = self.pick(["none", "new", "select", "filter"])
        rules, in_beliefs = self.rules(), self.impurity > 0  # the knowledge cannot be changed
        options = f"use start as beliefs. use wishes as goals. use part. use peek. order = {order}."
        files = goal_system(
            self.module("main", options, ["part", "peek"]),
            "" if in_beliefs else rules,
            peek_mod2g=self.module("peek"),
            event_mod2g=self.module("event"),
            shutdown_mod2g=self.module("shutdown", "use part. use peek.", ["part", "peek"] * 6),
            part_mod2g=self.module(
                "part", f"use peek. focus = {focus}. exit = {self.pick(['always', 'noaction'])}.", ["peek"]
            ),
            acts_act2g=f"define flip(X) as internal with pre {{ {self.atom(STORED + DERIVED, 'XY')} }} "
            f"post {{ not({self.atom(STORED, 'X')}), {self.atom(STORED)} }} "
            "define poke(X) with pre { true } post { true }",
            start_pl=self.facts() + rules * in_beliefs,
            wishes_pl=self.wishes(STORED),
        )
        if self.has_world:
            files["main.mas2g"] = 'use "sky.py" as environment. ' + files["main.mas2g"].replace(
                "launch m", "when * launch m"
            )
            files["sky.py"] = WORLD
        return files


class SingleFileWriter(GoalWriter):
    """Percepts and mail are beliefs, so rules, goals and preconditions read them and actions change them."""

    def event(self, variables):
        content = self.pick([self.atom(STORED, variables), f"m({self.pick(variables + 'a')})", "imp(m(a))"])
        return self.pick(["percept({})", "received(main, {})", "received(main, {})", "sent(main, {})"]).format(content)

    def goal(self, level):
        return self.event("XY") if self.random.random() < 0.15 else super().goal(level)

    def literal(self):
        form = self.pick(["bel({})"] * 4 + ["goal({})", "a-goal({})", "goal-a({})", "self.goal({})"])
        literal = form.format(self.event("XY") if self.random.random() < 0.3 else self.atom(STORED + DERIVED, "XY"))
        return f"not({literal})" if self.random.random() < 0.3 else literal

    def action(self, calls):
        if self.random.random() < 0.6 and not (action := super().action(calls)).startswith(("self.send", "start")):
            return action
        return self.pick(
            [
                *(f"self.send{self.pick(['', 'once'])}({each})" for each in ("m(Z)", "!m(a)", "?m(_)", "p(Z)")),
                *(f"{action}({self.event('Z')})" for action in ("insert", "delete", "delete", "adopt")),
                "flip(Open)",
                "log(Z)",
                *calls,
            ]
        )

    def section(self, calls=()):
        rules = "\n".join(self.some(lambda: self.rule(calls), 1, 5))
        return f"program [order = {self.pick(['linear', 'linearall', 'linearall', 'random'])}] {{\n{rules}\n}}"

    def program(self):
        wishes = self.wishes(STORED + DERIVED[:1])
        options = (
            f"focus = {self.pick(['none', 'new', 'select', 'filter'])}, exit = {self.pick(['always', 'noaction'])}"
        )
        files = single_file_system(f"""
init module {{ knowledge {{ {self.rules()} }} beliefs {{ {self.facts()} }} goals {{ {wishes} }}
  actionspec {{ poke(X) {{ pre {{ true }} post {{ true }} }}
               flip(X)@int {{ pre {{ {self.atom(STORED + DERIVED, "XY")} }}
                               post {{ not({self.atom(STORED, "X")}), {self.atom(STORED)} }} }} }} }}
main module {{ {self.section(["part(Z)", "peek"])} }}
event module {{ {self.section()} }}
module peek {{ {self.section()} }}
module part(P) [{options}] {{ goals {{ {self.atom(STORED, "P")}. }} {self.section(["peek", "exit-module"])} }}
""")
        if self.has_world:
            mas = files["main.mas2g"].replace("launch m", "when entity@env do launch m")
            files |= {"main.mas2g": f'environment {{ env = "sky.py". }} {mas}', "sky.py": WORLD}
        return files
