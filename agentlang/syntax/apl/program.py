"""Reads a 2APL program: its sections, in either syntax, and the files that it includes."""

from __future__ import annotations

import re
from functools import partial
from pathlib import Path

from agentlang import files
from agentlang.errors import LoadError, Position, Source, did_you_mean
from agentlang.syntax.apl.builder import AplBuilder
from agentlang.syntax.apl.tree import Program, empty_program
from agentlang.syntax.nodes import Node, PlainFacts
from agentlang.syntax.parser import parse, with_known_cause
from agentlang.syntax.prolog import parse_2apl_clauses
from agentlang.syntax.recovery import cut_2apl_rule, cut_clause, with_further_errors
from agentlang.syntax.scanner import Mark, Scanned, never_closed, read_with

_NEW_HEADINGS = [f"{section}:" for section in Program._fields]
_OLD_HEADINGS = ["Include:", "Beliefs:", "BeliefUpdates:", "Goals:", "Plans:", "PG-rules:", "PC-rules:", "PR-rules:"]
_HEADINGS = _NEW_HEADINGS + _OLD_HEADINGS
_NORMATIVE = r"\b(?:Obligations|Prohibitions|Sanctions):|\badopt(?:prohibition|obligation)\b|::|(?<=\})[ \t]*:[ \t]*\d"
_LIKE_A_HEADING = r"^[ \t]*[A-Za-z][\w-]{1,20}(?: rules| updates)? ?:(?![-=:])"
_MARKS = rf"{_NORMATIVE}|(?<![\w-])(?:{'|'.join(_HEADINGS)})(?!-)|{_LIKE_A_HEADING}"


def read_program(source: Source, folder: Path) -> Program:
    """The program with its includes appended, breadth first."""
    program = parse_program(source)
    seen = {(folder / Path(source.name).name).resolve()}
    for name in program.include:  # the list grows as included files name more
        path = files.locate(folder, name.name, name.at)
        if path.resolve() in seen:
            raise LoadError(f"{name.name} is included twice, or includes itself", name.at)
        seen.add(path.resolve())
        included = files.read_source(path, name.at)
        if path.suffix.lower() == ".pl":
            program.beliefs.extend(parse_belief_file(included))
        else:
            for section in (addition := parse_program(included))._fields:
                getattr(program, section).extend(getattr(addition, section))
    return program


def parse_belief_file(source: Source) -> list[Node | PlainFacts]:
    read = partial(read_with, parse_2apl_clauses, slash_comments=True, has_facts=True)
    return with_further_errors(read, source, cut_clause, slash_comments=True)


def parse_query(source: Source) -> Node:
    query: Node = read_with(partial(parse, AplBuilder, "queries"), source, slash_comments=True)
    return query


def parse_program(source: Source) -> Program:
    read = partial(read_with, _sections, slash_comments=True, marks=_MARKS, has_facts=True)
    return with_further_errors(read, source, cut_2apl_rule, slash_comments=True)


def _sections(scanned: Scanned) -> Program:
    headings = _headings(scanned)
    starts = [heading.at.offset for heading in headings] + [len(scanned.code)]
    if stray := re.search(r"\S", scanned.code[: starts[0]]):
        raise with_known_cause(_not_a_heading(scanned, stray.start()), "", scanned)
    program = empty_program()
    for heading, end in zip(headings, starts[1:], strict=True):
        section, span = heading.text.lower().replace("-", "")[:-1], (heading.at.offset + len(heading.text), end)
        start = f"old_{section}" if heading.text in _OLD_HEADINGS and section != "beliefupdates" else section
        try:
            items = (
                parse_2apl_clauses(scanned, span) if section == "beliefs" else parse(AplBuilder, start, scanned, span)
            )
        except LoadError as error:
            if start == "old_plans" and error.message.startswith("',' should"):  # a comma would start a second plan
                error = LoadError("a ';' is missing before this", error.position)
            raise _heading_without_colon(scanned, span) or error from None
        getattr(program, section).extend(items)
    return program


def _headings(scanned: Scanned) -> list[Mark]:
    headings: list[Mark] = []
    for mark in scanned.marks:
        text = mark.text.lstrip()
        at = Position(scanned.source, mark.at.offset + len(mark.text) - len(text))
        in_prolog = bool(headings) and headings[-1].text.lower() == "beliefs:"
        style = _OLD_HEADINGS if (headings[0].text if headings else text)[0].isupper() else _NEW_HEADINGS
        if text in _HEADINGS:
            if mark.unclosed:
                raise never_closed(mark.unclosed)
            headings.append(Mark(text, at, None))
        elif re.fullmatch(_NORMATIVE, text) or text[0] == ":":
            if not in_prolog or text[0].isupper():
                raise LoadError("this is N-2APL (norms, deadlines and priorities), which is not supported", at)
        elif not mark.unclosed and ((hint := did_you_mean(text, style)) or not in_prolog):
            raise LoadError(f"'{text}' is not a section heading{hint or '; they are ' + ' '.join(style)}", at)
    return headings


def _heading_without_colon(scanned: Scanned, span: tuple[int, int]) -> LoadError | None:
    bare = "|".join(heading[:-1] for heading in _HEADINGS)
    match = re.compile(rf"^[ \t]*({bare})[ \t]*$", re.MULTILINE).search(scanned.code, *span)
    return match and LoadError(f"the heading {match[1]} needs a ':'", Position(scanned.source, match.end(1)))


def _not_a_heading(scanned: Scanned, offset: int) -> LoadError:
    message = "a 2APL program starts with a heading, such as beliefs: or plans:"
    if scanned.code[offset] == "<":
        message = "this is XML or HTML, not a 2APL program; the file that lists a system's agents ends in .mas"
    elif re.search(r"\blaunchpolicy\b|\bmodule\s+\w+\s*[({]", scanned.code):
        message = "this looks like GOAL, not 2APL; run a GOAL program by its .mas2g file"
    return _heading_without_colon(scanned, (0, len(scanned.code))) or LoadError(
        message, Position(scanned.source, offset)
    )
