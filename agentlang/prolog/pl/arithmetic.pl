/* Arithmetic in either dialect; dialects.py says how they differ.

   Where the operands turn out to be plain numbers, an expression runs as compiled code. Anything else is walked by
   value/3, so that random(10) is found, and marks the query, even if it arrives in a variable. Only what holds no such
   function, in a dialect with SWI-Prolog's numbers, is left to SWI-Prolog.
*/
:- module(agentlang_arithmetic, [translate_arithmetic/3, type_tests/3, evaluate/2, settled/3, value/3, values/3,
    normal_number/3, reductions/2, reduce/2]).
:- use_module(library(error)).
:- use_module(limits), use_module(programs), use_module(python).

translate_arithmetic(Goal, ctx(_, Program, _), Code) :-
    Goal =.. [Name, Left, Right],
    memberchk(Name, [is, <, >, =<, >=, =:=, =\=]),
    program(Program, Dialect, _, _),
    Slow = (agentlang:evaluate(Goal, Dialect), true),
    (   Name == is -> Operands = [Right], Natives = [Value], assignment(Left, Right, Value, Fast)
    ;   Operands = [Left, Right], Natives = [A, B], Fast =.. [Name, A, B]
    ),
    (   native_each(Operands, Dialect, 0, Natives)
    ->  term_variables(Operands, Variables),
        (   whole_floats(Dialect) -> Type = integer ; Type = number ),
        type_tests(Variables, Type, Tests),
        Code = (Tests -> Fast ; Slow)
    ;   Code = Slow
    ).

% Squaring again and again is the one way to a huge integer that is left to compiled code.
assignment(Left, Expression, Value, Code) :-
    (   var(Left), multiplies(Expression, 0)
    ->  Code = (Left is Value, (abs(Left) < 1.0e300 -> true ; agentlang:bounded_number(Left)))
    ;   Code = (Left is Value)
    ).

multiplies(Term, Depth) :-
    compound(Term), Depth < 20,
    (   Term = A * B, \+ number(A), \+ number(B) -> true
    ;   Inner is Depth + 1, arg(_, Term, Operand), multiplies(Operand, Inner) -> true
    ).

type_tests([], _, true).
type_tests([Variable], Type, Test) :- !, Test =.. [Type, Variable].
type_tests([Variable|Variables], Type, (Test, Tests)) :- Test =.. [Type, Variable], type_tests(Variables, Type, Tests).

native_each([], _, _, []).
native_each([Term|Terms], Dialect, Depth, [Native|Natives]) :-
    native(Term, Dialect, Depth, Native),
    native_each(Terms, Dialect, Depth, Natives).

native(Term, _, _, Term) :- ( var(Term) ; integer(Term) ), !.
native(Term, Dialect, _, Term) :- float(Term), !, \+ whole_floats(Dialect).
native(Term, Dialect, Depth, Native) :-
    compound(Term),
    Depth < 20,     % the compiler recurses on the C stack
    compound_name_arguments(Term, Written, Arguments),
    length(Arguments, Arity),
    function_name(Written, Arity, Dialect, Name),
    (   keeps_integers(Name, Arity) -> true ; Name/Arity == (/)/2, \+ whole_floats(Dialect) ),
    Inner is Depth + 1,
    native_each(Arguments, Dialect, Inner, Natives),
    Native =.. [Name|Natives].

keeps_integers(Name, 1) :- memberchk(Name, [-, abs, sign]).
keeps_integers(Name, 2) :- memberchk(Name, [+, -, *, //, mod, rem, min, max, /\, \/, xor]).

function_name(Written, Arity, Dialect, Name) :-
    (   function(Written, Arity, Dialect, Replacement) -> Name = Replacement ; Name = Written ).

evaluate(Goal, Dialect) :-
    catch(evaluate_now(Goal, Dialect), error(Formal, Where), blame(Formal, Where, Goal)).

blame(python_error(Class, Exception), Where, _) :- !, throw(error(python_error(Class, Exception), Where)).
blame(Formal, Where, Goal) :- throw(error(Formal, in_goal(Goal, Where))).

evaluate_now(Result is Expression, Dialect) :- !, value(Expression, Dialect, Value), Result = Value.
evaluate_now(Comparison, Dialect) :-
    Comparison =.. [Name, Left, Right],
    value(Left, Dialect, A),
    value(Right, Dialect, B),
    call(Name, A, B).

%!  settled(+Term, +Dialect, -Operand)
%   For an argument that a library will evaluate: its value, unless SWI-Prolog would find the same one.
settled(Term, Dialect, Operand) :- ( as_in_swi(Term, Dialect) -> Operand = Term ; value(Term, Dialect, Operand) ).

as_in_swi(Term, Dialect) :-
    (   number(Term) -> true
    ;   \+ acyclic_term(Term) -> true
    ;   \+ whole_floats(Dialect), \+ has_own_function(Term, Dialect), bounded_results(Term)
    ).

has_own_function(Term, Dialect) :-
    callable(Term),
    (   functor(Term, Name, Arity, _), function(Name, Arity, Dialect, _)
    ;   compound(Term), arg(_, Term, Argument), has_own_function(Argument, Dialect)
    ),
    !.

value(Term, Dialect, Value) :-
    (   as_in_swi(Term, Dialect) -> Raw is Term, bounded_number(Raw), normal_number(Raw, Dialect, Value)
    ;   own_value(Term, Dialect, Value)
    ).

own_value(Term, Dialect, Value) :-
    (   number(Term)
    ->  Raw = Term
    ;   var(Term)
    ->  throw(error(instantiation_error, _))
    ;   Term = [Only]
    ->  own_value(Only, Dialect, Raw)
    ;   Term = [_|_]
    ->  throw(error(type_error(evaluable, Term), _))
    ;   name_arguments(Term, Written, Arguments),
        own_values(Arguments, Dialect, Values),
        length(Values, Arity),
        (   function(Written, Arity, Dialect, Name), own_function(Name, Values, Raw)
        ->  true
        ;   function_name(Written, Arity, Dialect, Name),
            Native =.. [Name|Values],
            bounded_result(Native),
            Raw is Native,
            bounded_number(Raw)
        )
    ),
    normal_number(Raw, Dialect, Value).

own_values([], _, []).
own_values([Term|Terms], Dialect, [Value|Values]) :- own_value(Term, Dialect, Value), own_values(Terms, Dialect, Values).

values([], _, []).
values([Term|Terms], Dialect, [Value|Values]) :- value(Term, Dialect, Value), values(Terms, Dialect, Values).

normal_number(Raw, Dialect, Value) :-
    (   float(Raw), whole_floats(Dialect), abs(Raw) < inf, Raw =:= float_integer_part(Raw)
    ->  Value is truncate(Raw)
    ;   Value = Raw
    ).

own_function(half_to_even, [Number], Value) :-
    Floor is floor(Number),
    (   Number - Floor =:= 0.5 -> Value is Floor + Floor mod 2 ; Value is round(Number) ).
own_function(random_real, [], Value) :- impure_python(random_real(), Value).
own_function(random_real, [Limit], Value) :- impure_python(random_real(), Fraction), Value is Fraction * Limit.
own_function(random_integer, [Limit], Value) :- must_be(positive_integer, Limit), impure_python(random_integer(Limit), Value).
own_function(milliseconds, [], Value) :- impure_python(milliseconds(), Value).
own_function(seconds, [], Value) :- impure_python(milliseconds(), Milliseconds), Value is Milliseconds / 1000.0.

%!  reductions(+Steps, -Code)
%   Code for 2APL's arithmetic in arguments: an expression becomes its value if its operands are numbers by now.
reductions([], true).
reductions([Result = Expression|Steps], (Code, Codes)) :-
    Slow = agentlang:reduce(Expression, Result),
    (   Expression \= _/_, native(Expression, '2APL', 0, Native)
    ->  term_variables(Expression, Variables),
        type_tests(Variables, integer, Tests),
        assignment(Result, Expression, Native, Fast),
        Code = (Tests -> Fast ; Slow)
    ;   Code = Slow
    ),
    reductions(Steps, Codes).

reduce(Expression, Result) :-
    (   arg(1, Expression, Left), number(Left), arg(2, Expression, Right), number(Right)
    ->  value(Expression, '2APL', Result)
    ;   Result = Expression
    ).
