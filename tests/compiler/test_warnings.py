import pytest

from agentlang.analysis.checking import check
from agentlang.compiler.loading import compile_path
from tests.support import EXAMPLES, goal_system, write_files

MAS = '<apaplmas><environment name="world" file="blocks"/><agent name="alice" file="a"/></apaplmas>'


def warnings(files, folder):
    return [warning.message for warning in check(compile_path(write_files(folder, files)), {})]


@pytest.mark.parametrize(
    ("program", "fragments"),
    [
        ("beliefs: colour(red). plans: B(color(X));", ["color/1 is asked, but never", "did you mean colour/1?"]),
        ("beliefs: on(a, b). clear(X) :- not on(X).", ["number of arguments differs: did you mean on/2?"]),
        ("plans: gret(a); pcrules: greet(X) <- true | skip;", ["no PC rule for gret/1", "greet/1?"]),
        ("beliefupdates: {} Move(X) {} plans: Move(a, b);", ["no belief update for Move/2", "Move/1?"]),
        ("goals: cleen. pgrules: clean <- true | skip;", ["no PG rule serves the goal cleen", "clean/0?"]),
        ("beliefs: p(1). plans: B(p(Value)); print(Valeu);", ["Valeu has no value", "did you mean Value?"]),
        ("beliefs: p(1). plans: if B(p(X)) skip; print(X);", ["X has no value"]),
        ("beliefupdates: {} Set(Item) { has(Itme) }", ["Itme has no value"]),
        ("plans: send(alise, inform, hi());", ["no agent alise; did you mean alice?"]),
        ("plans: send(alice, inform, hi);", ["needs brackets"]),
        ("plans: @wrld(move(a, b));", ["no environment wrld; did you mean world?"]),
        ("plans: @world(mov(a, b));", ["no action mov/2; did you mean move/2?"]),
        ("pcrules: message(F, inform, hi()) <- true | skip;", ["nothing starts this rule", "Ontology, Content)"]),
        ("pcrules: event(ring) <- true | skip;", ["event(Term, Environment)"]),
        ("plans: create(ghost, m);", ["there is no file", "will fail"]),
    ],
)
def test_2apl_slip(program, fragments, tmp_path):
    [message] = warnings({"main.mas": MAS, "a.2apl": program}, tmp_path)
    assert all(fragment in message for fragment in fragments)


@pytest.mark.parametrize(
    ("module", "fragment"),
    [
        ("module main { if bel(color(X)) then print(X). }", "did you mean colour/1?"),
        ("module main { if true then adopt(cleen). if goal(clean) then print(a). }", "did you mean clean/0?"),
        ("module main { if true then (mian).send(hi). }", "did you mean main?"),
        ("module main { if percept(not(a)) then print(a). }", "write not(percept(...))"),
        ("use a. module main { if true then jump. }", "did you mean 'as internal'?"),
    ],
)
def test_goal_slip(module, fragment, tmp_path):
    [message] = warnings(goal_system(module, "colour(red).", a_act2g="define jump with pre {} post {}"), tmp_path)
    assert fragment in message


@pytest.mark.parametrize("rest", ["", "prrules: REST; <- true | { REST; REST; }"])
@pytest.mark.parametrize("test", ["p(X)", "p(X) or p(2)"])
def test_a_condition_binds_for_its_branch(test, rest, tmp_path):
    assert warnings({"main.2apl": f"beliefs: p(1). plans: if B({test}) print(X); {rest}"}, tmp_path) == []


def test_an_equal_arity_does_not_make_names_alike(tmp_path):
    assert warnings({"main.2apl": "plans: B(n(X));"}, tmp_path) == ["n/1 is asked, but never defined or added"]


def test_what_is_added_later_or_belongs_to_a_module_is_no_slip(tmp_path):
    owner = "beliefs: s :- assert(x). plans: +y; B(s and x and y); create(m, m); m.updateBB(z); m.execute(B(done));"
    assert warnings({"main.2apl": owner, "m.2apl": "pgrules: <- z | +done;"}, tmp_path) == []


@pytest.mark.parametrize(
    "example", sorted(path.parent for path in EXAMPLES.glob("*/main.*")), ids=lambda path: path.name
)
def test_the_examples_draw_no_warning(example):
    assert [str(warning) for warning in check(compile_path(example), {})] == []
