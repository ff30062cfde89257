"""Runs a Lark grammar over scanned text, and says in a sentence what went wrong."""

from __future__ import annotations

import math
import re
from typing import Any, cast

from lark import Lark, TextSlice, Token, UnexpectedInput, UnexpectedToken
from lark.lexer import PatternRE, PatternStr, TerminalDef

from agentlang import files
from agentlang.characters import combining_marks, has_marks, unprintable
from agentlang.errors import LoadError, Position, Source
from agentlang.syntax.common_mistakes import known_mistake, mistake_on_line
from agentlang.syntax.nodes import Number
from agentlang.syntax.parser_cache import cached_parser
from agentlang.syntax.scanner import Scanned, never_closed

_SPELLING = {"_END": ".", "ARROW": "<-", "_NEXT_LIMIT": ","}
_LOOK_ALIKES = {"\u2013": "-", "\u2014": "-", "\u2212": "-", "\u2190": "<-", "\u2192": "->", "\u2264": "=<"}
_NEXT_WORD = re.compile(r"\w{1,40}|\S")
_ESCAPE = r"\\(?:x([0-9a-fA-F]+)\\?|u([0-9a-fA-F]{4})|U([0-9a-fA-F]{8})|([0-7]+)\\?|([\s\S]))"
_ESCAPED = dict(zip("abfnrtves\\'\"`", "\a\b\f\n\r\t\v\x1b \\'\"`", strict=True)) | {"\n": ""}


class Builder:
    """Makes syntax nodes as the parser reduces: it has one method per rule of its grammar."""

    grammar: str
    starts: tuple[str, ...]
    source: Source

    def __reduce__(self) -> tuple[type[Builder], tuple[()]]:
        """A saved parser holds its builder, and is to get a new one."""
        return type(self), ()

    def at(self, token: Token) -> Position:
        return Position(self.source, token.start_pos or 0)

    def numeral(self, token: Token) -> Number:
        try:
            value = int(token) if token.lstrip("-").isdigit() else float(token)
        except ValueError:
            value = math.inf
        if value in (math.inf, -math.inf):
            raise LoadError("this number is too large", self.at(token))
        return Number(value, self.at(token))

    def unquote(self, token: Token, quoted: str) -> str:
        """The text between the quotes, with Prolog's escapes."""

        def unescape(match: re.Match[str]) -> str:
            hexadecimal, short, long, octal, other = match.groups()
            if digits := hexadecimal or short or long or octal:
                code = int(digits, 8 if octal else 16)
                if code > 0x10FFFF or 0xD800 <= code <= 0xDFFF:
                    raise LoadError(f"{match.group()} is not a character", self.at(token))
                return chr(code)
            return _ESCAPED.get(other, match.group()) if other else quoted[0]

        return re.sub(f"{_ESCAPE}|{quoted[0] * 2}", unescape, quoted[1:-1])


_parsers: dict[tuple[type[Builder], bool], tuple[Lark, Builder]] = {}


def parse(builder_class: type[Builder], start: str, scanned: Scanned, span: tuple[int, int] | None = None) -> Any:
    if (key := (builder_class, has_marks(scanned.code))) not in _parsers:
        _parsers[key] = _make_parser(*key)
    lark, builder = _parsers[key]
    builder.source = scanned.source
    begin, end = span or (0, len(scanned.code))
    try:
        try:
            return lark.parse(TextSlice(scanned.code, begin, end), start)
        except UnexpectedInput as error:
            raise _explain(error, lark, builder_class.grammar, start, scanned, end) from None
    except LoadError as error:
        quote = scanned.broken_quote
        if quote and error.position and begin <= quote.offset <= error.position.offset:
            raise never_closed(quote) from None
        raise with_known_cause(error, builder_class.grammar, scanned) from None


def with_known_cause(error: LoadError, grammar: str, scanned: Scanned) -> LoadError:
    found = error.position and mistake_on_line(grammar, scanned.code, error.position.offset)
    return LoadError(found[0], Position(scanned.source, found[1])) if found else error


def _make_parser(builder_class: type[Builder], with_marks: bool) -> tuple[Lark, Builder]:
    """Patterns that know the combining marks are slow to compile, so only a text that has some gets those."""
    path = files.bundled("grammars") / f"{builder_class.grammar}.lark"

    def from_grammar() -> Lark:
        options: dict[str, Any] = {
            "start": list(builder_class.starts),
            "edit_terminals": _allow_marks if with_marks else None,
        }
        return Lark.open(str(path), parser="lalr", transformer=builder_class(), **options)

    inputs = f"{builder_class} {builder_class.starts} {dir(builder_class)} {with_marks}"
    lark = cached_parser(path, inputs, from_grammar)
    return lark, cast(Builder, lark.options.transformer)


def _allow_marks(terminal: TerminalDef) -> None:
    """Lets a name go on with the vowel signs and accents that Python's \\w leaves out."""
    if isinstance(terminal.pattern, PatternRE):
        pattern = terminal.pattern.value.replace(r"[\w", rf"[\w{combining_marks()}")
        terminal.pattern.value = re.sub(r"\\w(?=[*+])", lambda _: rf"[\w{combining_marks()}]", pattern)


def _explain(error: UnexpectedInput, lark: Lark, grammar: str, start: str, scanned: Scanned, end: int) -> LoadError:
    code = scanned.code
    ended = isinstance(error, UnexpectedToken) and error.token.type == "$END"
    offset = end if ended else error.pos_in_stream or 0
    previous_end = len(code[:offset].rstrip())
    here, after_previous = Position(scanned.source, offset), Position(scanned.source, previous_end)
    word = "" if ended or not (match := _NEXT_WORD.match(code, offset)) else match.group()
    if word in _LOOK_ALIKES:
        return LoadError(
            f"{word} is a typographic character, as word processors make them; type {_LOOK_ALIKES[word]}", here
        )
    if not word.isprintable():
        return LoadError(unprintable(word), here)
    if not code.strip():
        what = "holds only comments" if scanned.source.text.strip() else "is empty"
        return LoadError(f"this {what}", Position(scanned.source, 0))
    expected = _acceptable(error, lark)
    if sentence := known_mistake(grammar, start, code[:previous_end], code[offset:end], expected):
        return LoadError(sentence, after_previous if ended else here)
    at_boundary = ended or "\n" in code[previous_end:offset] or word in "}]" or word[0].isalpha()
    for mark in ("then", "do", "|", ";", "."):
        if mark in expected and at_boundary and (mark != "|" or "]" not in expected):
            return LoadError(f"a '{mark}' is missing here", after_previous)
    if word in (";", ".") and code[previous_end - 1] in "}]":
        return LoadError(f"no '{word}' follows a '{code[previous_end - 1]}'", here)
    if len(expected) <= 3 and all(expected):
        choices = " or ".join(f"'{each}'" for each in sorted(expected))
        if choices:
            return LoadError(f"{choices} should come here", after_previous if ended else here)
    if ended:
        return LoadError("this is unfinished", after_previous)
    if ")" in expected and "," in expected and word[0].isalnum():
        return LoadError(f"a comma or an operator is missing before '{word}'", here)
    return LoadError(f"{word!r} cannot stand here", here)


def _acceptable(error: UnexpectedInput, lark: Lark) -> set[str]:
    """How each token that could have come is spelt; the empty string stands for names, numbers and the like."""
    state = error.interactive_parser.parser_state
    table = state.parse_conf.states

    def can_shift(terminal: str) -> bool:
        # Lark's own accepts() copies the tree so far, which is slow and recurses.
        stack = list(state.state_stack)
        while terminal in table[stack[-1]]:
            _, rule = table[stack[-1]][terminal]
            if isinstance(rule, int):
                return True
            del stack[len(stack) - len(rule.expansion) :]
            stack.append(table[stack[-1]][rule.origin.name][1])
        return False

    return {
        terminal.pattern.value if isinstance(terminal.pattern, PatternStr) else _SPELLING.get(terminal.name, "")
        for terminal in lark.terminals
        if can_shift(terminal.name)
    }
