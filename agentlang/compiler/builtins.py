"""Every Prolog predicate that a program can reach. A name that is not listed here is the program's own.

In each entry an argument is `?` for data, `^` for a goal that may have `Var^` before it, or a digit for a goal that is
called with that many more arguments. A predicate without goal arguments is written name/arity.
"""

from __future__ import annotations

from enum import StrEnum
from typing import NamedTuple, TypeAlias

Indicator: TypeAlias = tuple[str, int]


class Kind(StrEnum):
    SYSTEM = "system"
    """Pure, and in SWI-Prolog's core."""
    LIBRARY = "library"
    """Pure, and in its standard library."""
    WRAPPED = "wrapped"
    """Pure, and defined in builtins.pl."""
    IMPURE = "impure"
    """Defined in builtins.pl, where it marks the running query."""
    REFUSED = "refused"


class Builtin(NamedTuple):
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

# A program cannot define these.
RESERVED = EVALUATING | table(
    Kind.SYSTEM,
    r""",(00) ;(00) ->(00) *->(00) \+(0) not(0) ^(?0) !/0 true/0 fail/0 false/0 call(0)
    =/2 \=/2 ==/2 \==/2 @</2 @>/2 @=</2 @>=/2 =../2""",
)

TYPE_TESTS = table(
    Kind.SYSTEM, "var/1 nonvar/1 atom/1 number/1 integer/1 float/1 atomic/1 compound/1 callable/1 is_list/1 ground/1"
)

_SYSTEM = table(
    Kind.SYSTEM,
    r"""call(1?) call(2??) call(3???) call(4????) call(5?????) call(6??????) call(7???????)
    once(0) ignore(0) forall(00) findall(?0?) findall(?0??) bagof(?^?) setof(?^?) repeat/0 between/3 succ/2 plus/3
    =@=/2 \=@=/2 compare/3 unify_with_occurs_check/2 subsumes_term/2 functor/3 arg/3 copy_term/2 term_variables/2
    string/1 length/2 memberchk/2 sort/2 sort/4 msort/2 keysort/2
    atom_length/2 atom_concat/3 atom_chars/2 atom_codes/2 atom_number/2 atom_string/2 char_code/2 char_type/2 name/2
    number_codes/2 number_chars/2 sub_atom/5 atomic_list_concat/2 atomic_list_concat/3 upcase_atom/2 downcase_atom/2
    string_concat/3 string_chars/2 string_codes/2 string_length/2 string_lower/2 string_upper/2 number_string/2
    sub_string/5 split_string/4 date_time_stamp/2 stamp_date_time/3""",
)

_LIBRARY = table(
    Kind.LIBRARY,
    """append/2 append/3 member/2 select/3 select/4 selectchk/3 nextto/3 delete/3 last/2 reverse/2 permutation/2
    flatten/2 numlist/3 nth0/3 nth0/4 nth1/3 nth1/4 prefix/2 same_length/2 subseq/3 clumped/2 max_member/2 min_member/2
    is_set/1 list_to_set/2 union/3 intersection/3 subset/2 subtract/3 dif/2
    maplist(1?) maplist(2??) maplist(3???) maplist(4????) include(1??) exclude(1??) partition(1???) convlist(2??)
    foldl(3???) foldl(4????) predsort(3??) distinct(?0) order_by(?0)
    pairs_keys/2 pairs_values/2 pairs_keys_values/3 group_pairs_by_key/2 transpose_pairs/2 map_list_to_pairs(2??)
    list_to_ord_set/2 ord_memberchk/2 ord_add_element/3 ord_del_element/3 ord_union/2 ord_union/3 ord_subtract/3
    ord_intersection/3 ord_subset/2 ord_disjoint/2 ord_empty/1
    empty_assoc/1 get_assoc/3 put_assoc/4 del_assoc/4 list_to_assoc/2 assoc_to_list/2 assoc_to_keys/2 assoc_to_values/2
    min_assoc/3 max_assoc/3 del_min_assoc/4 empty_heap/1 add_to_heap/4 get_from_heap/4 list_to_heap/2 heap_size/2""",
)

_WRAPPED = table(
    Kind.WRAPPED,
    """catch(0?0) throw/1 aggregate_all(?0?) aggregate(?^?) sumlist/2 sum_list/2 max_list/2 min_list/2 term_to_atom/2
    >>(?0) >>(?0?) >>(?0??) >>(?0???) >>(?0????) limit(?0) offset(?0) prove/2""",
)

CHANGING = table(Kind.IMPURE, "assert/1 asserta/1 assertz/1 retract/1 retractall/1")

_IMPURE = table(
    Kind.IMPURE,
    """write/1 writeln/1 writeq/1 print/1 nl/0 tab/1 format/1 format/2 format/3 get_time/1 nb_setval/2 nb_getval/2
    random/1 random/3 random_between/3 random_member/2 random_select/3 random_permutation/2""",
)

_REFUSED = table(
    Kind.REFUSED,
    """:/2 @/2 shell/0 shell/1 shell/2 process_create/3 open/3 open/4 halt/0 halt/1 abort/0 consult/1 ensure_loaded/1
    load_files/1 load_files/2 use_module/1 use_module/2 use_foreign_library/1 delete_file/1 rename_file/2 copy_file/2
    make_directory/1 directory_files/2 exists_file/1 read_file_to_string/3 read_file_to_terms/3 getenv/2 setenv/2
    set_prolog_flag/2 thread_create/2 thread_create/3 py_call/1 py_call/2 py_call/3 py_iter/2 py_func/3 py_shell/0""",
)

COMMON = RESERVED | TYPE_TESTS | _SYSTEM | _LIBRARY | _WRAPPED | CHANGING | _IMPURE | _REFUSED
