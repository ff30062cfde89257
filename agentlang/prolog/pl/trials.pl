/* Decides when a predicate gets a trial of the memo. tuning.pl decides how the trial ends.

   Trials are paid for by the program's expensive queries: a small share of their work goes to the predicates that they can
   reach. So a program of cheap queries has none. A single long query cannot wait for that. So at first each predicate has
   a probe, a guard that only starts a trial if the query has become long. It goes after a few dozen calls in short ones.
*/
:- module(agentlang_trials, [site_code/4, start_site/3, probe/2, add_work/4]).
:- use_module(accounts), use_module(guards), use_module(programs), use_module(python), use_module(swipl),
   use_module(switches), use_module(tuning), use_module(wire).

%!  site_code(+Context, +Site, +Solve, -Code)
%   Code that measures a query, and reports it if it was expensive.
site_code(ctx(Module, Program, _), Site, Solve,
          ( statistics(inferences, Start), b_setval(agentlang_start, Start), Solve, statistics(inferences, End),
            ( End - Start >= Expensive -> Work is End - Start, agentlang:add_work(Module, Site, Work, Expensive) ; true ) )) :-
    program_account(Program, Common),
    field_of(Common, expensive, Expensive).

%!  start_site(+Module, +Site, -Done)
%   Gives an agent the probes and the memos of the predicates that the site can reach.
start_site(Module, Site, true) :-
    module_program(Module, Program),
    forall(( site_unit(Site, Program, Account), field_of(Account, state, State), State > 0 ), start_unit(State, Module, Account)).

start_unit(State, Module, Account) :-
    once(unit(_, Head, Source, Account)),
    (   has_guard(Module, memo, Head)
    ->  true
    ;   State == 2
    ->  ensure_defined(Module, Head),
        add_memo_guard(Module, Account, Head, ( agentlang:probe(Module, Account), fail )),
        add_to_field(Account, probes, 5, Probes),
        (   Probes > 100 -> end_probing(Account) ; true )     % so that of many small agents, few get a probe
    ;   unit_reads(Module, Account, Head, Source, Reads)
    ->  start_memo(Module, Account, Head, Reads),
        (   field_of(Account, is_by_fact, 1) -> start_by_fact(Account, Module) ; true ),
        module_program(Module, Program), program_account(Program, Common), add_to_field(Common, balance, -200, _),
        charge(Account, 30)
    ;   true
    ).

% Fails for a goal that can reach something impure or unknown.
unit_reads(Module, Account, _, _, Reads) :- Module:'$kept'(Account, memo(_, _, _, Reads)), !.
unit_reads(Module, Account, Head, Source, Reads) :-
    \+ Module:'$never_kept'(Account),
    encode_or_elide(Source, Wire),
    python(memo:describe(Wire), Description),
    (   Description = [IsRecursive|Predicates]
    ->  (   private_goal(plain, Source, Head) -> set_field(Account, is_recursive, IsRecursive) ; true ),
        ensure_defined(Module, Head),
        stored_heads(Module, Predicates, Reads)
    ;   assertz(Module:'$never_kept'(Account)), fail
    ).

probe(Module, Account) :-
    extend_limit(12),
    statistics(inferences, Now),
    b_getval(agentlang_start, Began), ( integer(Began) -> Start = Began ; Start = Now ),
    add_to_field(Account, probes, 1, Probes),
    field_of(Account, expensive, Expensive),
    (   \+ field_of(Account, state, 2) -> true
    ;   ( Now - Start >= 60 * Expensive ; Probes > 500 )
    ->  field_of(Account, allowance, Allowance), Double is 2 * Allowance, begin_trial(Account, Double), start_unit(1, Module, Account)
    ;   Probes =< 50 -> set_field(Account, probed_query, Start)
    ;   field_of(Account, probed_query, Start) -> true
    ;   end_probing(Account)
    ).

end_probing(Account) :- set_field(Account, state, 0), stop_memo(Account).

begin_trial(Account, Balance) :-
    stop_memo(Account),
    set_field(Account, state, 1), set_field(Account, balance, Balance), add_to_field(Account, trials, 1, _),
    once(unit(Program, _, _, Account)), program_account(Program, Common), add_to_field(Common, trials, 1, _),
    (   field_of(Account, hurdle, 0) -> move_up(Account) ; true ).

%!  add_work(+Module, +Site, +Work, +Expensive)
%   The work of a program's expensive queries adds up to a review of the site that ran last.
add_work(Module, Site, Work, Expensive) :-
    module_program(Module, Program),
    program_account(Program, Common),
    add_to_field(Common, work, Work, Sum),
    (   Sum < 20 * Expensive -> true ; set_field(Common, work, 0), review(Module, Site, Program, Common, Sum) ),
    field_of(Common, trials, Trials),
    (   Module:'$joined'(Site, Trials)
    ->  true
    ;   retractall(Module:'$joined'(Site, _)), assertz(Module:'$joined'(Site, Trials)), start_site(Module, Site, _)
    ).

% The share shrinks as trials go by.
review(Module, Site, Program, Common, Work) :-
    field_of(Common, share, Percent), field_of(Common, trials, Trials),
    Share is Work * Percent // (100 + 2 * Trials),
    add_to_field(Common, balance, Share, Balance),
    (   field_of(Common, allowance, Allowance), Balance >= Allowance
    ->  findall(Rank-Account, ( site_unit(Site, Program, Account), rank(Module, Account, Rank) ), Ranked),
        keysort(Ranked, BestFirst),
        begin_trials(BestFirst, Common)
    ;   true
    ).

% Predicates come first that have not been tried, and then those whose calls were most expensive.
rank(Module, Account, Rank) :-
    field_of(Account, state, State), State =\= 1,
    \+ Module:'$never_kept'(Account),
    field_of(Account, trials, Trials),
    (   Trials =:= 0
    ->  ( State =:= 0 -> true ; \+ field_of(Account, probed_query, 0) ), Rank is -inf
    ;   field_of(Account, most_work, Work), Rank is -(Work + 50.0) / (Trials * Trials)
    ).

% Each trial of a predicate is longer than its last, so that calls which repeat only after a long time are found too.
begin_trials([], _).
begin_trials([_-Account|Others], Common) :-
    field_of(Account, allowance, Allowance), field_of(Account, trials, Trials), field_of(Common, balance, Balance),
    Stake is Allowance * (2 + Trials) // 2,
    (   Balance >= Stake
    ->  Left is Balance - Stake, set_field(Common, balance, Left),
        begin_trial(Account, Stake),
        begin_trials(Others, Common)
    ;   true
    ).
