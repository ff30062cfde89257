% SYNTAX TEST "source.prolog.agentlang"
   half(Été, Y) :- Y is Été // 2, \+ c(0'%, 1.5e3). /* note */
%  ^^^^ entity.name.function
%       ^^^ variable.other
%               ^^ keyword.control
%                           ^^^^ - comment.line.double-slash
%                                      ^^^ constant.numeric
%                                           ^^^^^ constant.numeric
%                                                   ^^^^^^^^^^ comment.block
   says('it\'s'). // as 2APL writes it
%          ^^ constant.character.escape
%                 ^^^^^ comment.line.double-slash
