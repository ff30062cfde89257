"""The files of the Prolog half fit each other, and the SWI-Prolog that is installed."""

import re
from pathlib import Path

from agentlang.prolog import engine

FOLDER = Path(engine.__file__).with_name("pl")


def test_each_predicate_that_a_file_calls_is_within_its_reach():
    goal = r"""findall(_Text, (
        module_property(_M, file(_)), sub_atom(_M, 0, _, _, agentlang), current_predicate(_, _M:_Head),
        \+ predicate_property(_M:_Head, imported_from(_)), \+ predicate_property(_M:_Head, dynamic),
        clause(_M:_Head, _Body), prolog_code:body_term_calls(_M:_Body, _Goal), strip_module(_M:_Goal, _In, _Plain),
        callable(_Plain), \+ functor(_Plain, :, _), _Plain \= py_call(_, _),
        \+ predicate_property(_In:_Plain, defined),
        format(atom(_Text), '~q', [_In:_Plain])), Missing)"""
    with engine.locked():
        engine.janus.query_once("use_module(library(prolog_code), [])")
        assert engine.janus.query_once(goal)["Missing"] == []


def test_only_one_file_names_the_private_predicates():
    names = re.findall(r"private_predicate\(('\$\w+')/", (FOLDER / "swipl.pl").read_text())
    users = {path.name for path in FOLDER.glob("*.pl") for name in names if name in path.read_text(encoding="utf-8")}
    assert users == {"swipl.pl"}
