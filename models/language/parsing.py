"""From model text to statements. It is a stranger's data, so it is only ever parsed."""

import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from lark import Lark, Token, Transformer, UnexpectedInput, v_args
from lark.lark import PostLex

from ..common.errors import InputError
from ..common.messages import Message
from .syntax import Node

MOST_CHARACTERS, MOST_TOKENS, DEEPEST = 100_000, 40_000, 100
TOO_DEEP = Message(
    "This is nested more than {most} deep, counting the terms that it uses.",
    code="model-too-deep",
    most=DEEPEST,
)
ARRAYS = Message("Arrays are not supported. Give each group its own name.", code="no-arrays")
#: What slides and word processors put in place of operators.
LOOKALIKES = str.maketrans("\u2212\u2013\u00d7\u200b\ufeff", "--*  ")
#: The call that holds odin code in an R script.
WRAPPER = re.compile(r"^ {0,20}(?:[\w.]{1,80} ?(?:<-|=) ?)?(?:odin2?::)?odin\(\{", re.M)


def _at(token: Token, op: str, *args: Node, value: object = None) -> Node:
    return Node(op, args, value, token.line or 0, token.column or 0)


class _LineEnds(PostLex):
    """Drops the ends of lines on which a statement cannot end."""

    def process(self, stream: Iterator[Token]) -> Iterator[Token]:
        opened: list[tuple[Token, bool]] = []  # each bracket, and whether it holds a condition
        held, last, whole = None, None, False
        for count, token in enumerate(stream):
            if count > MOST_TOKENS:
                raise _at(token, "").fault(
                    Message(
                        "A model may have {most:,} names, numbers and operators.",
                        code="model-too-many-tokens",
                        most=MOST_TOKENS,
                    )
                )
            if token == "\n":
                held = held or (token if whole and not opened else None)
                continue
            if held and token != "else":
                yield held
            whole = token.type in ("NAME", "NUMBER", "STRING")
            if token in ("(", "{"):
                opened.append((token, last == "if"))
            elif token in (")", "}") and opened:
                whole = not opened.pop()[1]
            elif opened and token in ("<-", "->") and (held or opened[-1][0].line != token.line):
                break
            held, last = None, token
            yield token
        if opened:
            unclosed = Message("This bracket is never closed.", code="open-bracket")
            raise _at(opened[-1][0], "").fault(unclosed)
        if last:
            yield Token("_END", "\n", line=last.line, column=last.end_column)


def _chained(op: str, lead: str = "") -> Any:
    def build(_: object, *parts: Any) -> Node:
        marks = lead + "".join(parts[1::2]) if lead else None
        return Node(op, parts[::2], marks, parts[0].line, parts[0].column)

    return build


@v_args(inline=True)
class _Nodes(Transformer[Token, Any]):
    either, both = _chained("||"), _chained("&&")
    sum, product = _chained("sum", "+"), _chained("product", "*")

    def start(self, *statements: Node) -> tuple[Node, ...]:
        return statements

    def flow(self, source: Token | None, arrow: Token, target: Token | None, rate: Node) -> Node:
        ends = (self.name(end) if end else Node("nothing") for end in (source, target))
        return _at(source or arrow, "flow", *ends, rate)

    def transfer(
        self, source: Token | None, arrow: Token, target: Token | None, time: Node, amount: Node
    ) -> Node:
        ends = self.flow(source, arrow, target, amount).args[:2]
        return _at(source or arrow, "transfer", *ends, time, amount)

    def reset(self, state: Node, time: Node, value: Node) -> Node:
        return Node("reset", (state, time, value), None, state.line, state.column)

    def assignment(self, left: Node, right: Node) -> Node:
        return Node("assignment", (left, right), None, left.line, left.column)

    def binary(self, left: Node, mark: Token, right: Node) -> Node:
        return _at(mark, "^" if mark == "**" else str(mark), left, right)

    def sign(self, mark: Token, operand: Node) -> Node:
        return _at(mark, "neg", operand) if mark == "-" else operand

    def negation(self, mark: Token, operand: Node) -> Node:
        return _at(mark, "not", operand)

    def choice(self, word: Token, test: Node, then: Node, other: Node) -> Node:
        return _at(word, "if", test, then, *(other.args if other.op == "if" else [other]))

    def number(self, token: Token) -> Node:
        return _at(token, "number", value=float(token.removesuffix("L")))

    def string(self, token: Token) -> Node:
        return _at(token, "string", value=token[1:-1])

    def name(self, token: Token) -> Node:
        return _at(token, "name", value=str(token))

    def call(self, function: Token, *args: Node) -> Node:
        return _at(function, "call", *args, value=str(function))

    def keyword(self, key: Token, given: Node) -> Node:
        return _at(key, "keyword", given, value=str(key))


@cache
def _parser() -> Lark:
    grammar = Path(__file__).with_name("grammar.lark").read_text(encoding="utf-8")
    return Lark(grammar, parser="lalr", lexer="basic", postlex=_LineEnds(), transformer=_Nodes())


def _unwrapped(text: str) -> str:
    """With blanks in place of any call around the code, so that places stay as they are."""
    if not (start := WRAPPER.search(text)) or (end := text.rfind("})")) < start.end():
        return text
    return re.sub(r"[^\n]", " ", text[: start.end()]) + text[start.end() : end]


def _cause(error: Any) -> Message:
    found = str(getattr(error, "token", None) or getattr(error, "char", "\n"))
    if found == "[":
        return ARRAYS
    if found in "\n;)" and "ELSE" in getattr(error, "accepts", ()):
        return Message("An `if` needs its `else`.", code="if-without-else")
    if found in "\n;":
        return Message(
            "This statement is incomplete. Write `name <- formula` or `A -> B : rate`.",
            code="statement-incomplete",
        )
    return Message(
        "{found:quoted} cannot stand here. Is an operator, a comma or a bracket missing?",
        code="unexpected-in-model",
        found=found,
    )


def statements(text: str) -> tuple[Node, ...]:
    """`text` has only plain line ends."""
    if len(text) > MOST_CHARACTERS:
        raise InputError(
            "A model may have at most {most:,} characters.",
            code="model-too-long",
            most=MOST_CHARACTERS,
        )
    try:
        found: Any = _parser().parse(_unwrapped(text).translate(LOOKALIKES))
    except UnexpectedInput as error:
        raise Node("", line=error.line, column=error.column).fault(_cause(error)) from None
    level = found
    for _ in range(DEEPEST):
        level = [arg for node in level for arg in node.args]
    if level:
        raise level[0].fault(TOO_DEEP)
    return tuple(found)
