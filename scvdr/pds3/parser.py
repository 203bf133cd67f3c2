"""Label text to pvl objects, with the quirks of the discs and without pvl's silent failures.

pvl parses the values and holds the result. We supply the tokens, since the discs leave their
comments unclosed, and nest the blocks, since pvl drops an unclosed block without a word.
"""

from __future__ import annotations

import re
import warnings
from bisect import bisect_left
from datetime import UTC, datetime
from itertools import islice
from typing import Any, NoReturn

from scvdr.caching import cached_property
from scvdr.errors import Finding, error

with warnings.catch_warnings():
    warnings.simplefilter("ignore")  # on import, pvl warns of its own optional parts
    from pvl.collections import PVLGroup, PVLModule
    from pvl.collections import PVLObject as PVLObject
    from pvl.collections import Quantity as Quantity
    from pvl.decoder import ODLDecoder
    from pvl.parser import EmptyValueAtLine, PVLParser

Label = Any  # a pvl collection; pvl ships no types

MAX_NESTING = 32
MAX_TOKENS = 100_000
MAX_MENDED_QUOTES = 50

_TOKEN = re.compile(
    r"""\s*+(?:
        /\*(?: [^\r\n]*?\*/ | [^\r\n]*+(?:(?!/\*)[^="])*?\*/ | [^\r\n]* )
      | (?i:(END))(?=[\s;\0\x1a]|/\*|\Z)[\s\S]*
      | ( (?:[^\s=(){},;"'<>/]++|/(?!\*))++ | "[^"]*+" | '[^']*+' | <[^<>\r\n]*+> | \S )
      | \Z
    )""",
    re.VERBOSE,
)
_NAME = re.compile(r"\^?[A-Za-z][\w:.\-]*")
# What must follow the quote that really ends a text, and what no line inside a text may be.
_NEXT_STATEMENT = (
    r"\n[ \t]*+(?:\^?[A-Za-z][\w:]*+[ \t]*+=|END(?:_OBJECT|_GROUP)?[ \t]*+(?:\r|\n|\Z))"
)
_QUOTE_TO_QUOTE = re.compile(
    rf"""(["'])(?:(?!{_NEXT_STATEMENT}).)*?\1
    (?=(?:\s|/\*[^\r\n]*+)*?(?:{_NEXT_STATEMENT}|\Z))""",
    re.VERBOSE | re.DOTALL,
)
_ANYTHING = re.compile(r"(.+)", re.DOTALL)
_INTEGER = re.compile(r"[+-]?\d{1,400}", re.ASCII)
_REAL = re.compile(r"[+-]?(\d++\.?+\d*+|\.\d++)([eE][+-]?\d+)?", re.ASCII)
_TIME = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:[0-5]\d(\.\d{1,6})?Z?", re.ASCII)
_MAYBE_PVL = re.compile(r"[+-]?\d\d?#[+-]?\w{1,80}#|(\d{4}-|\d\d?:)[\d:.TZ+-]{2,40}", re.ASCII)
_PUNCTUATION = frozenset("=(){},;\"'<>")
_OPENERS = {"OBJECT": PVLObject, "GROUP": PVLGroup}
_CLOSERS = ("END_OBJECT", "END_GROUP", "END")


def parse(text: str, path: str, *, needs_end: bool = True) -> Label:
    """Parse a label's text into a `pvl.PVLModule`, with its keywords in upper case.

    Its `doubts` are warnings of what had to be mended. A COLUMN's `spelling` has its values as
    they are written, since 16#FF# is a pattern of bits and 255 is not.
    """
    return _Parser().parse_statements(_Tokens(text, path), needs_end)


def parse_with_lines(text: str, path: str) -> tuple[Label, list[int | None]]:
    """Parse a label, and give the line of each plain statement that has a line to itself."""
    parser, tokens = _Parser(), _Tokens(text, path)
    label = parser.parse_statements(tokens, needs_end=True)

    def own_line(first: int, last: int) -> int | None:
        line = tokens.line(first)
        is_first = not first or tokens.line(first - 1) < line
        return line if is_first and tokens.line(last) == line < tokens.line(last + 1) else None

    return label, [own_line(*span) for span in parser.spans]


def simple_value(word: str) -> Any:
    """Parse a number, a time, or a text with or without its quotes."""
    return _DECODER.decode_simple_value(word)


class _Token(str):
    __slots__ = ()

    def is_WSC(self) -> bool:
        """Tell pvl that this is no white space or comment, since those never get that far."""
        return False


class _Tokens:
    """The tokens of a text, behind the generator protocol that pvl's parser expects."""

    def __init__(self, text: str, path: str) -> None:
        self._text, self._path = text, path
        self._matches: list[re.Match[str]] = []
        self.index = 0
        self.doubts: list[Finding] = []
        self._scan(0)

    def _scan(self, start: int) -> None:
        found = (match for match in _TOKEN.finditer(self._text, start) if match.lastindex)
        self._matches += islice(found, MAX_TOKENS + 1)
        self._words = [match[1] or match[2] for match in self._matches] + ["", "", ""]
        if len(self._matches) > MAX_TOKENS:
            self.fail(f"the label has over {MAX_TOKENS:,} words and signs", MAX_TOKENS, "limit")

    def is_last_of_statement(self) -> bool:
        """Return whether the token after the next one can follow a value."""
        after = self.peek(1)
        if after in ("", ";") or after[0] == "<":
            return True
        is_apart = self.start(self.index + 1) > self._matches[self.index].end()
        return is_apart and (self.peek(2) == "=" or after.upper() in _CLOSERS)

    def mend_quotes(self, name: str) -> None:
        """Take the next token up to the last quote before a statement, if it has quotes inside."""
        whole = _QUOTE_TO_QUOTE.match(self._text, self.start(self.index))
        if whole is None or whole[0] == self.peek() or len(self.doubts) >= MAX_MENDED_QUOTES:
            return
        message = f"the text of {name[:40]} has quotes inside it; it is read up to the last one"
        line = self.line(self.index)
        self.doubts.append(Finding("inner-quotes", self._path, message, "warning", line=line))
        self._matches[self.index :] = _ANYTHING.finditer(self._text, *whole.span())
        self._scan(whole.end())

    def written_since(self, index: int) -> list[str]:
        """Return the values from token `index` on, as they are spelt, but without quotes."""
        words = (
            w for w in self._words[index : self.index] if w not in _PUNCTUATION and w[:1] != "<"
        )
        return [word[1:-1] if word.startswith(("'", '"')) else word for word in words]

    @cached_property
    def _line_ends(self) -> list[int]:
        return [match.start() for match in re.finditer("\n", self._text)]

    def __iter__(self) -> _Tokens:
        return self

    def __next__(self) -> _Token:
        return _Token(self.take())

    def take(self) -> str:
        """Return the next token; an empty one at the end."""
        self.index += 1
        return self._words[min(self.index - 1, len(self._matches))]

    def peek(self, ahead: int = 0) -> str:
        return self._words[min(self.index, len(self._matches)) + ahead]

    def send(self, token: str) -> None:
        self.index -= 1

    def throw(self, kind: type, message: str) -> NoReturn:
        self.fail(f"cannot read a value at {_show(self.peek())}", self.index)

    def start(self, index: int) -> int:
        if index >= len(self._matches):
            return len(self._text.rstrip())
        match = self._matches[index]
        return match.start(match.lastindex or 0)

    def line(self, index: int) -> int:
        return bisect_left(self._line_ends, self.start(index)) + 1

    def opens_line(self) -> bool:
        return "\n" in self._text[self.start(self.index - 1) : self.start(self.index)]

    def fail(self, message: str, index: int, code: str = "label-syntax") -> NoReturn:
        raise error(code, self._path, message, line=self.line(index))


def _show(token: str) -> str:
    if token in ('"', "'"):
        return "a quote that is never closed; is the label cut off?"
    return repr(token[:40]) if token else "the end of the file; is the label cut off?"


class _Decoder(ODLDecoder):  # type: ignore[misc]
    """Tries the common cases first; pvl tries two dozen date formats on every word."""

    def decode_simple_value(self, value: str) -> Any:
        if not value or value in _PUNCTUATION or value[0] == "<":
            raise ValueError(value)
        if value[0] in "\"'":
            return " ".join(value[1:-1].split())
        if _INTEGER.fullmatch(value):
            return int(value)
        if _REAL.fullmatch(value):
            return float(value)
        try:
            if _TIME.fullmatch(value):
                return datetime.fromisoformat(value).replace(tzinfo=UTC)
            if _MAYBE_PVL.fullmatch(value):
                found = super().decode_simple_value(str(value))
                is_bare_time = isinstance(found, datetime) and not found.tzinfo
                return found.replace(tzinfo=UTC) if is_bare_time else found
        except (ValueError, TypeError, OverflowError):
            pass
        return str(value)


class _Parser(PVLParser):  # type: ignore[misc]
    _depth = 0

    def __init__(self) -> None:
        super().__init__(decoder=_DECODER)
        self.spans: list[tuple[int, int]] = []  # each plain statement's first and last token

    def parse_value(self, tokens: _Tokens) -> Any:
        """Parse a value as pvl does, but refuse nesting that would exhaust the stack."""
        if self._depth > MAX_NESTING + 1:
            tokens.fail(f"values are nested more than {MAX_NESTING} deep", tokens.index, "limit")
        self._depth += 1
        try:
            return super().parse_value(tokens)
        finally:
            self._depth -= 1

    def parse_set(self, tokens: _Tokens) -> Any:
        """Parse a set. pvl fails on one that holds sequences, which we give as a list."""
        if tokens.peek() != "{":
            raise ValueError("no set starts here")  # pvl then tries a sequence
        tokens.take()
        members: list[Any] = []
        while tokens.peek() != "}":
            if members:
                if tokens.peek() != ",":
                    tokens.throw(ValueError, "expected a comma")
                tokens.take()
            members.append(self.parse_value(tokens))
        tokens.take()
        try:
            return frozenset(members)
        except TypeError:  # a set of sequences
            return members

    def parse_statements(self, tokens: _Tokens, needs_end: bool) -> Label:
        module = PVLModule()
        blocks: list[tuple[Label, str, str, int]] = [(module, "", "", 0)]
        while (word := tokens.take().upper()) not in ("END", ""):
            index = tokens.index - 1
            if word in _CLOSERS:
                self._close(tokens, word, blocks)
            elif word != ";":
                value = self._assigned(tokens, word)
                keyword = word.removeprefix("BEGIN_")
                if keyword not in _OPENERS:
                    blocks[-1][0].append(word, value)
                    self.spans.append((index, tokens.index - 1))
                    if blocks[-1][2] == "COLUMN":
                        blocks[-1][0].spelling.setdefault(word, tokens.written_since(index + 2))
                    continue
                if len(blocks) > MAX_NESTING:
                    tokens.fail(f"objects are nested more than {MAX_NESTING} deep", index, "limit")
                block, name = _OPENERS[keyword](), str(value).upper()
                if name == "COLUMN":
                    block.spelling = {}
                blocks[-1][0].append(name, block)
                blocks.append((block, keyword, name, index))
        self._finish(tokens, blocks, is_cut=needs_end and not word)
        module.doubts = tuple(tokens.doubts)
        return module

    def _finish(
        self, tokens: _Tokens, blocks: list[tuple[Label, str, str, int]], is_cut: bool
    ) -> None:
        innermost, keyword, name, index = blocks[-1]
        if is_cut:
            tokens.fail("the label is cut off: it has no END", tokens.index)
        if keyword:
            tokens.fail(f"{keyword} = {name} has no END_{keyword}", index)
        if not len(innermost):
            tokens.fail("the label holds no statements", tokens.index)

    def _assigned(self, tokens: _Tokens, name: str) -> Any:
        if not _NAME.fullmatch(name):
            tokens.fail(f"expected a keyword, but found {_show(name)}", tokens.index - 1)
        if tokens.take() != "=":
            found = _show(tokens.peek(-1) if tokens.peek() else "")
            tokens.fail(f"expected '=' after {name[:40]}, but found {found}", tokens.index - 2)
        first, second = tokens.peek(), tokens.peek(1)
        if first.startswith(("'", '"')) and not tokens.is_last_of_statement():
            tokens.mend_quotes(name)
            first, second = tokens.peek(), tokens.peek(1)
        if first.upper() in _CLOSERS or first == ";" or (second == "=" and tokens.opens_line()):
            return EmptyValueAtLine(tokens.line(tokens.index - 1))
        if first not in _PUNCTUATION and first[:1] not in "<" and not second.startswith("<"):
            return self.decoder.decode_simple_value(tokens.take())
        return self.parse_value(tokens)

    def _close(self, tokens: _Tokens, word: str, blocks: list[tuple[Label, str, str, int]]) -> None:
        index = tokens.index - 1
        _, keyword, name, opened = blocks.pop()
        if not keyword:
            tokens.fail(f"{word} closes nothing", index)
        closed = str(self._assigned(tokens, word)).upper() if tokens.peek() == "=" else ""
        if word != f"END_{keyword}" or closed not in ("", name):
            line = tokens.line(opened)
            message = f"{keyword} = {name} of line {line} has no END_{keyword} before this {word}"
            tokens.fail(message, index)


_DECODER = _Decoder()
