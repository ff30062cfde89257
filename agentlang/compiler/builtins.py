"""Every Prolog predicate that a program can reach. A name that is not listed here is the program's own.

Each entry has a letter for each argument, or is written name/arity if all of them are `?`:

    ?      data
    0-9    a goal that is called with that many more arguments
    ^      a goal that may have `Var^` before it
    /      the body of a grammar rule
    h      the head of clauses that are read
    s      a string or a number, which the agent has as an atom or as a number of its dialect
    l      a list of those
    o      a result with such parts
    e      an expression that is evaluated
"""

from __future__ import annotations

from enum import StrEnum
from typing import NamedTuple, TypeAlias

Indicator: TypeAlias = tuple[str, int]


class Kind(StrEnum):
    """Where a built-in predicate is defined and whether it is pure, or else that it is refused."""

    SYSTEM = "system"
    """Pure, and in SWI-Prolog's core."""
    LIBRARY = "library"
    """Pure, and in SWI-Prolog's standard library."""
    TEXT = "text"
    """Pure, and called through text.pl, since it makes text or evaluates an argument."""
    WRAPPED = "wrapped"
    """Pure, and defined in builtins.pl."""
    IMPURE = "impure"
    """Defined in effects.pl, where it marks the running query."""
    REFUSED = "refused"


class Builtin(NamedTuple):
    """A built-in predicate's kind, with a letter for each argument that says how it is used."""

    kind: Kind
    arguments: str


def table(kind: Kind, entries: str) -> dict[Indicator, Builtin]:
    builtins = {}
    for entry in entries.split():
        if entry.endswith(")"):
            name, _, arguments = entry[:-1].rpartition("(")
        else:
            name, _, arity = entry.rpartition("/")
            arguments = "?" * int(arity)
        builtins[name, len(arguments)] = Builtin(kind, arguments)
    return builtins


EVALUATING = table(Kind.SYSTEM, r"is/2 </2 >/2 =</2 >=/2 =:=/2 =\=/2")

# A program cannot define the predicates below.
RESERVED = EVALUATING | table(
    Kind.SYSTEM,
    r""",(00) ;(00) |(00) ->(00) *->(00) \+(0) not(0) ^(?0) !/0 true/0 fail/0 false/0 call(0)
    =/2 \=/2 ==/2 \==/2 @</2 @>/2 @=</2 @>=/2 =../2""",
)

TESTS = frozenset(key for key, builtin in RESERVED.items() if not builtin.arguments.strip("?"))
"""The reserved predicates that call no goal."""

TYPE_TESTS = table(
    Kind.SYSTEM, "var/1 nonvar/1 atom/1 number/1 integer/1 float/1 atomic/1 compound/1 callable/1 is_list/1 ground/1"
)

_SYSTEM = table(
    Kind.SYSTEM,
    r"""call(1?) call(2??) call(3???) call(4????) call(5?????) call(6??????) call(7???????)
    once(0) ignore(0) forall(00) findall(?0?) findall(?0??) findnsols(??0?) findnsols(??0??) bagof(?^?) setof(?^?)
    repeat/0 between/3 succ/2 plus/3 divmod/4 nth_integer_root_and_remainder/4 float_class/2
    current_arithmetic_function/1 rational/1 rational/3 string/1 blob/2 cyclic_term/1 acyclic_term/1
    =@=/2 \=@=/2 ?=/2 compare/3 unify_with_occurs_check/2 subsumes_term/2 unifiable/3 functor/3 arg/3
    compound_name_arity/3 compound_name_arguments/3 copy_term/2 term_variables/2 term_variables/3 term_singletons/2
    nonground/2 is_most_general_term/1 numbervars/3 numbervars/4 var_number/2
    length/2 memberchk/2 sort/2 sort/4 msort/2 keysort/2
    atom_length/2 string_length/2 code_type/2 string_code/3 get_string_code/3
    sub_atom_icasechk/3 dwim_match/2 dwim_match/3 wildcard_match/2 wildcard_match/3 is_absolute_file_name/1""",
)

_LIBRARY = table(
    Kind.LIBRARY,
    """append/2 append/3 member/2 select/3 select/4 selectchk/3 selectchk/4 nextto/3 delete/3 last/2 reverse/2
    permutation/2 flatten/2 numlist/3 nth0/3 nth0/4 nth1/3 nth1/4 prefix/2 same_length/2 proper_length/2 subseq/3
    clumped/2 max_member/2 min_member/2 max_member(2??) min_member(2??) is_set/1 list_to_set/2 union/3 intersection/3
    subset/2 subtract/3 dif/2 numbervars/1 term_subsumer/3 free_variables/4 date_time_value/3
    maplist(1?) maplist(2??) maplist(3???) maplist(4????) include(1??) exclude(1??) partition(1???) partition(2????)
    convlist(2??) foldl(3???) foldl(4????) foldl(5?????) foldl(6??????) scanl(3???) scanl(4????) scanl(5?????)
    scanl(6??????) predsort(3??) foreach(00) distinct(0) distinct(?0) order_by(?0) call_nth(0?)
    pairs_keys/2 pairs_values/2 pairs_keys_values/3 group_pairs_by_key/2 transpose_pairs/2 map_list_to_pairs(2??)
    is_ordset/1 list_to_ord_set/2 ord_memberchk/2 ord_selectchk/3 ord_add_element/3 ord_del_element/3 ord_union/2
    ord_union/3 ord_union/4 ord_subtract/3 ord_symdiff/3 ord_intersect/2 ord_intersection/2 ord_intersection/3
    ord_intersection/4 ord_subset/2 ord_seteq/2 ord_disjoint/2 ord_empty/1
    empty_assoc/1 get_assoc/3 gen_assoc/3 put_assoc/4 del_assoc/4 list_to_assoc/2 assoc_to_list/2 assoc_to_keys/2
    assoc_to_values/2 min_assoc/3 max_assoc/3 del_min_assoc/4 empty_heap/1 list_to_heap/2 heap_size/2""",
)

_TEXT = table(
    Kind.TEXT,
    """atom_concat/3 atomic_concat/3 atom_chars/2 atom_codes/2 sub_atom/5 upcase_atom/2 downcase_atom/2
    atomic_list_concat/2 atomic_list_concat/3 concat_atom/2 concat_atom/3
    name(s?) atom_number(?s) number_codes(s?) number_chars(s?) number_string(ss) atom_string(?s) text_to_string(?s)
    string_concat(sss) string_chars(s?) string_codes(s?) string_lower(?s) string_upper(?s) sub_string(????s)
    split_string(???l) atomics_to_string(?s) atomics_to_string(??s) string_lines(sl) dedent_lines(?s?)
    indent_lines(??s) file_base_name/2 file_directory_name/2 file_name_extension/3
    date_time_stamp(?s) stamp_date_time(?o?) parse_time(?s) parse_time(??s) day_of_the_week/2
    float_parts(esss)""",  # not bounded_number/3, which can crash SWI-Prolog
)

_WRAPPED = table(
    Kind.WRAPPED,
    """catch(0?0) throw/1 apply/2 clause(h?) phrase(/?) phrase(/??) call_dcg(/??) prove/2
    aggregate_all(?0?) aggregate_all(??0?) aggregate(?^?) aggregate(??^?) sumlist/2 sum_list/2 max_list/2 min_list/2
    >>(?0) >>(?0?) >>(?0??) >>(?0???) >>(?0????) >>(?0?????) >>(?0??????) limit(?0) offset(?0)
    add_to_heap/4 get_from_heap/4 char_code/2 char_type/2
    term_to_atom/2 term_string/2 atom_to_term/3 normalize_space/2 format_time/3 format_time/4""",
)

CHANGING = table(Kind.IMPURE, "assert/1 asserta/1 assertz/1 retract/1 retractall/1")

_IMPURE = table(
    Kind.IMPURE,
    """write/1 writeln/1 writeq/1 print/1 write_canonical/1 put_char/1 nl/0 tab/1 flush_output/0 format/1 format/2
    format/3 with_output_to(?0) get_time/1 nb_setval/2 nb_getval/2 gensym/2 reset_gensym/0 reset_gensym/1
    random/1 random/3 random_between/3 random_member/2 random_select/3 random_permutation/2 random_perm2/4
    maybe/0 maybe/1 maybe/2 randseq/3 randset/3""",
)

# Everyday words, which an agent may come to believe although its text never says so. Its facts then take their place.
GIVING_WAY = frozenset(
    table(
        Kind.WRAPPED,
        """maybe/0 maybe/1 maybe/2 apply/2 clause/2 phrase/2 phrase/3 rational/1 rational/3 blob/2 distinct/1
        partition/5""",
    )
)

_REFUSED = table(
    Kind.REFUSED,
    """:/2 @/2 shell/0 shell/1 shell/2 process_create/3 open/3 open/4 halt/0 halt/1 abort/0 consult/1 ensure_loaded/1
    load_files/1 load_files/2 use_module/1 use_module/2 use_foreign_library/1 delete_file/1 rename_file/2 copy_file/2
    make_directory/1 directory_files/2 exists_file/1 read_file_to_string/3 read_file_to_terms/3 getenv/2 setenv/2
    set_prolog_flag/2 thread_create/2 thread_create/3 py_call/1 py_call/2 py_call/3 py_iter/2 py_func/3 py_shell/0""",
)

COMMON = RESERVED | TYPE_TESTS | _SYSTEM | _LIBRARY | _TEXT | _WRAPPED | CHANGING | _IMPURE | _REFUSED
