"""Parses model text into syntax trees, one for each statement, with Lark and `grammar.lark`.

The text may be a stranger's, so it is only ever parsed, and its size and depth are limited.
"""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from lark import Lark, Token, Transformer, UnexpectedInput, v_args
from lark.lark import PostLex

from ..common.errors import InputError
from ..common.messages import Message
from .syntax import SyntaxNode, error_at

MAX_CHARACTERS = 100_000
MAX_TOKENS = 40_000
#: The deepest nesting of a formula. Later steps recurse, and must stay within Python's stack.
MAX_DEPTH = 100

TOO_DEEP = Message(
    "This is nested more than {most} deep, counting the terms that it uses.",
    code="model-too-deep",
    most=MAX_DEPTH,
)
NO_ARRAYS = Message("Arrays are not supported. Give each group its own name.", code="no-arrays")
TOO_MANY_TOKENS = Message(
    "A model may have {most:,} names, numbers and operators.",
    code="model-too-many-tokens",
    most=MAX_TOKENS,
)

#: Undoes what slides and word processors put in a text. A minus sign and an en dash become -, a
#: multiplication sign becomes *, and two kinds of invisible space become plain spaces.
LOOKALIKES = str.maketrans("\u2212\u2013\u00d7\u200b\ufeff", "--*  ")
#: The start of the call that holds odin code in an R script, such as `model <- odin::odin({`.
ODIN_CALL = re.compile(r"^ {0,20}(?:[\w.]{1,80} ?(?:<-|=) ?)?(?:odin2?::)?odin\(\{", re.M)


def _node_at(token: Token, op: str, *args: SyntaxNode, value: object = None) -> SyntaxNode:
    return SyntaxNode(op, args, value, token.line or 0, token.column or 0)


def _error_at(token: Token, cause: Message) -> InputError:
    return error_at(token.line or 0, token.column or 0, cause)


class _OpenBracket(NamedTuple):
    """A bracket that is not closed yet."""

    token: Token
    #: Whether it holds the condition of an `if`, after which a statement cannot end.
    holds_condition: bool


class _LineEndFilter(PostLex):
    """Stands between the lexer and the parser, and drops the line ends that end no statement.

    As in R, a statement goes on inside brackets and after an operator. It also goes on if the next
    line starts with `else`, so each line end is held back until the token after it is known.
    """

    def process(self, stream: Iterator[Token]) -> Iterator[Token]:
        """Yields the tokens that the parser is to see, the last of which ends a statement."""
        open_brackets: list[_OpenBracket] = []
        held_line_end = None
        previous = None
        can_end = False  # whether a statement can end after `previous`
        for count, token in enumerate(stream):
            if count > MAX_TOKENS:
                raise _error_at(token, TOO_MANY_TOKENS)
            if token == "\n":
                if held_line_end is None and can_end and not open_brackets:
                    held_line_end = token
                continue
            if held_line_end and token != "else":
                yield held_line_end
            held_line_end = None

            can_end = token.type in ("NAME", "NUMBER", "STRING")
            if token in ("(", "{"):
                open_brackets.append(_OpenBracket(token, holds_condition=previous == "if"))
            elif open_brackets and token in (")", "}"):
                can_end = not open_brackets.pop().holds_condition
            elif open_brackets and token in ("<-", "->"):
                is_on_later_line = token.line != open_brackets[-1].token.line
                if is_on_later_line:
                    break  # another statement has begun, so the bracket was left open
            previous = token
            yield token

        if open_brackets:
            unclosed = Message("This bracket is never closed.", code="open-bracket")
            raise _error_at(open_brackets[-1].token, unclosed)
        if previous:
            yield Token("_END", "\n", line=previous.line, column=previous.end_column)


def _joined(op: str, children: Sequence[Any], operators: str | None = None) -> SyntaxNode:
    """Returns one node for a run such as `a + b - c`, given operands and operators by turns."""
    first = children[0]
    return SyntaxNode(op, tuple(children[::2]), operators, first.line, first.column)


@v_args(inline=True)
class _TreeBuilder(Transformer[Token, Any]):
    """Builds a `SyntaxNode` for each rule of the grammar. Lark calls the method of that name."""

    def start(self, *statements: SyntaxNode) -> tuple[SyntaxNode, ...]:
        return statements

    def flow(
        self, source: Token | None, arrow: Token, target: Token | None, rate: SyntaxNode
    ) -> SyntaxNode:
        return _node_at(source or arrow, "flow", self._end(source), self._end(target), rate)

    def transfer(
        self,
        source: Token | None,
        arrow: Token,
        target: Token | None,
        time: SyntaxNode,
        amount: SyntaxNode,
    ) -> SyntaxNode:
        """Builds `A -> B @ time : amount`."""
        ends = self._end(source), self._end(target)
        return _node_at(source or arrow, "transfer", *ends, time, amount)

    def _end(self, state: Token | None) -> SyntaxNode:
        """Builds one end of an arrow: a state's name, or "nothing" where the end is left empty."""
        return self.name(state) if state else SyntaxNode("nothing")

    def reset(self, state: SyntaxNode, time: SyntaxNode, value: SyntaxNode) -> SyntaxNode:
        return SyntaxNode("reset", (state, time, value), line=state.line, column=state.column)

    def assignment(self, left: SyntaxNode, right: SyntaxNode) -> SyntaxNode:
        return SyntaxNode("assignment", (left, right), line=left.line, column=left.column)

    def either(self, *children: Any) -> SyntaxNode:
        return _joined("||", children)

    def both(self, *children: Any) -> SyntaxNode:
        return _joined("&&", children)

    def sum(self, *children: Any) -> SyntaxNode:
        return _joined("sum", children, operators="+" + "".join(children[1::2]))

    def product(self, *children: Any) -> SyntaxNode:
        return _joined("product", children, operators="*" + "".join(children[1::2]))

    def binary(self, left: SyntaxNode, operator: Token, right: SyntaxNode) -> SyntaxNode:
        return _node_at(operator, "^" if operator == "**" else str(operator), left, right)

    def sign(self, operator: Token, operand: SyntaxNode) -> SyntaxNode:
        return _node_at(operator, "neg", operand) if operator == "-" else operand

    def negation(self, operator: Token, operand: SyntaxNode) -> SyntaxNode:
        return _node_at(operator, "not", operand)

    def choice(
        self, word: Token, condition: SyntaxNode, then: SyntaxNode, otherwise: SyntaxNode
    ) -> SyntaxNode:
        """Builds an `if`. A run of `else if` makes one node, so that it is not counted as deep."""
        rest = otherwise.args if otherwise.op == "if" else (otherwise,)
        return _node_at(word, "if", condition, then, *rest)

    def number(self, token: Token) -> SyntaxNode:
        return _node_at(token, "number", value=float(token.removesuffix("L")))  # R's integer 5L

    def string(self, token: Token) -> SyntaxNode:
        return _node_at(token, "string", value=token[1:-1])

    def name(self, token: Token) -> SyntaxNode:
        return _node_at(token, "name", value=str(token))

    def call(self, function: Token, *args: SyntaxNode) -> SyntaxNode:
        return _node_at(function, "call", *args, value=str(function))

    def keyword(self, key: Token, argument: SyntaxNode) -> SyntaxNode:
        return _node_at(key, "keyword", argument, value=str(key))


@cache
def _parser() -> Lark:
    grammar = Path(__file__).with_name("grammar.lark").read_text(encoding="utf-8")
    return Lark(
        grammar, parser="lalr", lexer="basic", postlex=_LineEndFilter(), transformer=_TreeBuilder()
    )


def _without_odin_call(text: str) -> str:
    """Returns the code inside a call of `odin({ ... })`, or all the text if it has no such call.

    What comes before the code is blanked and not cut, so that lines and columns stay as they are.
    """
    opening = ODIN_CALL.search(text)
    if not opening:
        return text
    start, end = opening.end(), text.rfind("})")
    if end < start:
        return text
    return re.sub(r"[^\n]", " ", text[:start]) + text[start:end]


def _explain(error: UnexpectedInput) -> Message:
    """Returns the message for what the lexer or the parser stopped at."""
    # The parser's error has a `token`, and the lexer's a `char`.
    unexpected = str(getattr(error, "token", None) or getattr(error, "char", "\n"))
    if unexpected == "[":
        return NO_ARRAYS
    if unexpected in "\n;)" and "ELSE" in getattr(error, "accepts", ()):
        return Message("An `if` needs its `else`.", code="if-without-else")
    if unexpected in "\n;":
        return Message(
            "This statement is incomplete. Write `name <- formula` or `A -> B : rate`.",
            code="statement-incomplete",
        )
    return Message(
        "{found:quoted} cannot stand here. Is an operator, a comma or a bracket missing?",
        code="unexpected-in-model",
        found=unexpected,
    )


def _check_depth(statements: Sequence[SyntaxNode]) -> None:
    """Raises InputError if a tree is too deep. A deep tree cannot be measured by recursion."""
    level = statements
    for _ in range(MAX_DEPTH):
        level = [arg for node in level for arg in node.args]
    if level:
        raise level[0].error(TOO_DEEP)


def parse_statements(text: str) -> tuple[SyntaxNode, ...]:
    """Returns the tree of each statement in a text, whose lines must end in a plain line feed."""
    if len(text) > MAX_CHARACTERS:
        raise InputError(
            "A model may have at most {most:,} characters.",
            code="model-too-long",
            most=MAX_CHARACTERS,
        )
    code = _without_odin_call(text).translate(LOOKALIKES)
    try:
        statements: Any = _parser().parse(code)  # what `_TreeBuilder.start` returns
    except UnexpectedInput as error:
        raise error_at(error.line, error.column, _explain(error)) from None
    _check_depth(statements)
    return tuple(statements)
