/* The memo: it keeps the answers of derived predicates, and of the expensive parts of a condition.

   A call is kept under its variant, as entry(Stamp, Reader, Work, Size, IsComplete, Answers). The answers are those that
   callers have asked for so far, in order and with duplicates. Nothing is computed ahead, so cuts and endless generators
   behave as without a memo. A caller that wants more runs the goal again, and skips the answers that it has had.

   An entry is valid if its stamp is the present one: no predicate that the call can reach has changed. At the higher
   level it is also valid while its reader is, as readers.pl explains. Errors are never kept.

   A query that may write passes the memo by, since a write between two answers can change the later ones.

   Bookkeeping counts neither as work nor against the limit on inferences. Each amount that is left out is a little less
   than what it stands for, so that a loop still ends.
*/
:- module(agentlang_memo, [bypass_code/2, intercepts/3, recall/4]).
:- use_module(library(lists)).
:- use_module(accounts), use_module(programs), use_module(python), use_module(readers), use_module(swipl),
   use_module(switches), use_module(tuning), use_module(wire).

%!  bypass_code(+Price, -Code)
%   Code that passes the memo by for the rest of a query, at that price for each call that has a guard.
bypass_code(Price, b_setval(agentlang_bypass, Price)).

%!  intercepts(+Account, +Call, -Size)
%   Decides in the guard whether the memo takes the call. If not, the predicate's own clauses do.
intercepts(Account, Call, Size) :-
    (   get_flag(agentlang_direct, 1) -> set_flag(agentlang_direct, 0), fail
    ;   b_getval(agentlang_bypass, Price), integer(Price) -> charge(Account, Price), fail
    ;   small_term(Call, 2000, Size), acyclic_term(Call), term_attvars(Call, []) -> true
    ;   charge(Account, 200), fail
    ).

call_directly(Module, Call) :- set_flag(agentlang_direct, 1), call(Module:Call).

%!  recall(+Memo, +Stamp, +Call, +Size)
recall(Memo, Stamp, Call, Size) :-
    Memo = memo(Module, Account, Entries, _),
    (   trie_lookup(Entries, Call, Entry)
    ->  Entry = entry(Then, Reader, _, _, IsComplete, Answers),
        (   IsComplete == false, Answers == [] -> compute(Memo, Stamp, Call, Size, Entry, 0)
        ;   Then == Stamp -> replay(Memo, Stamp, Call, Size, Entry, false)
        ;   is_live(Module, Reader) -> replay(Memo, Stamp, Call, Size, Entry, true)
        ;   compute(Memo, Stamp, Call, Size, Entry, 0)
        )
    ;   size_abstract_term(2000, Call, Whole), Whole == Call     % a trie would copy out shared parts
    ->  compute(Memo, Stamp, Call, Size, none, 0)
    ;   charge(Account, 2000), call_directly(Module, Call)
    ).

		 /* A hit */

replay(Memo, Stamp, Call, Size, Entry, IsByFact) :-
    Memo = memo(Module, Account, _, Reads),
    Entry = entry(_, Reader, Work, AnswersSize, IsComplete, Answers),
    term_variables(Call, Variables),
    (   is_live(Module, Reader) -> note_reader(Reader) ; note_calls(Reads) ),   % a hit must hide no read from its caller
    (   field_of(Account, verifies, 1) -> verify(Module, Call, Variables, IsComplete, Answers) ; true ),
    count_hit(Account, Work, Size, AnswersSize, IsByFact),
    (   Work < 30 -> extend_limit(30) ; true ),
    (   IsComplete == true
    ->  member(Variables, Answers)
    ;   member(Variables, Answers)
    ;   take_back_hit(Account, Work), length(Answers, Had),
        compute(Memo, Stamp, Call, Size, Entry, Had)
    ).

verify(Module, Call, Variables, IsComplete, Answers) :-
    length(Answers, Count),
    (   IsComplete == true -> Most is Count + 1 ; Most = Count ),
    findall(Variables, ( b_setval(agentlang_bypass, 0), call_nth(Module:Call, Nth), ( Nth =:= Most -> ! ; true ) ), Computed),
    (   Computed =@= Answers
    ->  true
    ;   module_program(Module, Program), copy_term(Call, Head), once(unit(Program, Head, Source, _)),
        maplist(encode_or_elide, [Source, Answers, Computed], [Goal, Has, Gives]),
        python(memo:mismatch(Goal, Has, Gives))
    ).

		 /* A miss */

%!  compute(+Memo, +Stamp, +Call, +Size, +Old, +Had)
%   Runs the call, and gives its answers but the first Had. The entry is stored when the caller has done with them.
compute(Memo, Stamp, Call, Size, Old, Had) :-
    Memo = memo(Module, Account, _, _),
    Price is 10 + 4 * Size, charge(Account, Price),     % now, since a deep recursion ends no call for long
    term_variables(Call, Variables),
    copy_term(Call, Key),
    entry_reader(Memo, Key, Size, Old, Reader, Replaced),
    (   Reader == 0 -> Goal = call_directly(Module, Call)
    ;   note_reader(Reader), Goal = call_as_reader(Module, Reader, agentlang_memo:call_directly(Module, Call))
    ),
    bookkept(35),
    Progress = progress(0, 0, 0, 0, 0, [], open),
    setup_call_catcher_cleanup(resume(Progress),
                               ( call(Goal), add_answer(Progress, Account, Variables) ),
                               Ending,
                               finish(Ending, Progress, Memo, Stamp, Key, Size, Old, Reader, Replaced)),
    (   Ending == exit -> true ; true ; resume(Progress), fail ),
    arg(1, Progress, Count),
    Count > Had.

% A new reader gets its entry at once, through which it is outdated if the predicate leaves this level meanwhile.
entry_reader(Memo, Key, Size, Old, Reader, Replaced) :-
    Memo = memo(Module, Account, _, _),
    (   \+ is_watching(Module, Account) -> Reader = 0, Replaced = Old
    ;   Old = entry(_, Reader, _, _, _, _), is_live(Module, Reader) -> Replaced = Old
    ;   new_reader(Module, Reader), Replaced = entry(-1, Reader, 0, 0, false, []), store(Memo, Key, Size, Old, Replaced)
    ).

% Progress is progress(Count, Since, Impurities, Work, Size, ReversedAnswers, State). Since and Impurities are the counts
% when the goal last began to run, so that what its caller does between two answers is left out.
resume(Progress) :-
    impurities(Impurities), nb_setarg(3, Progress, Impurities),
    work_so_far(Now), nb_setarg(2, Progress, Now).

% Fails if the goal has done something impure since it was resumed.
pause(Progress) :-
    work_so_far(Now),
    Progress = progress(_, Since, Impurities, Work, _, _, open),
    impurities(Impurities),
    More is Work + Now - Since, nb_setarg(4, Progress, More).

add_answer(Progress, Account, Variables) :-
    Progress = progress(Before, _, _, _, Size, Answers, State),
    Count is Before + 1, nb_setarg(1, Progress, Count),
    (   State == closed
    ->  bookkept(5)
    ;   pause(Progress),
        field_of(Account, capacity, Capacity), Room is Capacity // 4 - Size, Room > 0,
        small_term(Variables, Room, Cells), term_attvars(Variables, []),
        (   Count == 1 -> true ; price(answer, Price), charge(Account, Price), field_of(Account, state, 1) )
    ->  duplicate_term(Variables, Answer), nb_linkarg(6, Progress, [Answer|Answers]),
        Larger is Size + Cells + 3, nb_setarg(5, Progress, Larger),
        bookkept(25)
    ;   nb_setarg(7, Progress, closed)
    ).

finish(Ending, Progress, Memo, Stamp, Key, KeySize, Old, Reader, Replaced) :-
    (   Ending == exit, arg(7, Progress, open) -> IsComplete = true
    ;   Ending == fail, pause(Progress) -> IsComplete = true
    ;   IsComplete = false
    ),
    (   atom(Ending)    % and not an exception
    ->  Progress = progress(_, _, _, Work, Size, Reversed, _),
        reverse(Reversed, Answers),
        store(Memo, Key, KeySize, Replaced, entry(Stamp, Reader, Work, Size, IsComplete, Answers)),
        Memo = memo(_, Account, _, Reads),
        comparison(Reads, Old, Stamp, Answers, Comparison),
        count_miss(Account, Work, Comparison),
        bookkept(50)
    ;   true
    ).

comparison([], _, _, _, constant) :- !.
comparison(_, none, _, _, new) :- !.
comparison(_, entry(Then, Reader, _, _, _, Before), Stamp, Answers, Comparison) :-
    (   Then == Stamp -> Comparison = constant
    ;   Before \=@= Answers -> Comparison = different
    ;   Reader == 0 -> Comparison = same_unrecorded
    ;   Comparison = same
    ).

% The weight of a table is about its number of words. A table that is full starts again.
store(Memo, Key, KeySize, Old, Entry) :-
    Memo = memo(_, Account, Entries, _),
    arg(4, Entry, Size),
    (   Old = entry(_, _, _, OldSize, _, _) -> Growth is Size - OldSize ; Growth is 30 + 7 * KeySize + Size ),
    ignore(trie_delete(Entries, Key, _)),   % in SWI-Prolog 9.2.9, trie_update/3 corrupts the atoms of a compound value
    trie_insert(Entries, Key, Entry),
    (   Growth =:= 0
    ->  true
    ;   ( trie_lookup(Entries, weight, Before) -> Weight is Before + Growth ; Weight = Growth ),
        (   field_of(Account, capacity, Capacity), Weight > Capacity -> clear_entries(Memo) ; trie_update(Entries, weight, Weight) )
    ).
