"""Tokens to a syntax tree, by an LALR grammar. Factors side by side stay a flat `run` for `products`."""

import functools
import threading
from collections.abc import Iterator, Sequence
from typing import Any

import lark

from symbolic_hybrid.limits import MAX_NESTING
from symbolic_hybrid.notation.tokens import Node, Token, at

# Where a call could end or go on, the parser shifts, so a function takes all that can belong to it.
_GRAMMAR = """
start: either (COMMA either)*
?either: both (OR both)*
?both: relation (AND relation)*
?relation: sum (RELATION sum)*
?sum: product (SIGN product)*
?product: signed (TIMES signed)*
?signed: run | SIGN signed -> sign
?run: factor+
?factor: atom | atom CARET exponent -> power
?exponent: factor | SIGN exponent -> sign
?atom: NUMBER | NAME | OPERATOR | group
    | FUNCTION script? group? -> call
    | UNKNOWN PRIME? script? group? -> unknown
    | FRACTION group group -> fraction
    | INTEGRAL group group sum DIFFERENTIAL -> integral
    | atom PRIME -> primed
    | atom BANG -> factorial
script: CARET SIGN? (NUMBER | NAME | group)
group: OPEN either (COMMA either)* CLOSE
%declare COMMA OR AND RELATION SIGN TIMES CARET NUMBER NAME OPERATOR FUNCTION UNKNOWN PRIME FRACTION
%declare INTEGRAL DIFFERENTIAL BANG OPEN CLOSE
"""
_NESTING_KINDS = frozenset({"group", "sign", "power", "primed", "factorial", "integral"})
_BUILDING = threading.Lock()


class _Tokens(lark.lexer.Lexer):
    """Hands the parser tokens that are already made."""

    def __init__(self, configuration: object) -> None:
        pass

    def lex(self, tokens: Any) -> Iterator[lark.Token]:  # type: ignore[override]
        for token in tokens:
            yield lark.Token(token.kind, token)


def _node(kind: str, parts: list[Any]) -> Any:
    if kind.startswith("_"):  # Lark's own rules for repetition, which it flattens
        return lark.Tree(kind, parts)
    children = tuple(part if isinstance(part, Node) else Node(part.type, part.value) for part in parts)
    depth = max(child.depth for child in children) + (kind in _NESTING_KINDS)
    if depth > MAX_NESTING:
        raise children[0].error(f"The nesting is deeper than the limit of {MAX_NESTING}.")
    return Node(str(kind), children[0].token, children, depth)


@functools.cache
def _parser() -> lark.Lark:
    return lark.Lark(_GRAMMAR, parser="lalr", lexer=_Tokens, tree_class=_node, maybe_placeholders=False)


def parse_tokens(tokens: Sequence[Token]) -> tuple[Node, ...]:
    """The trees of the comma-separated parts of `tokens`."""
    with _BUILDING:
        parser: Any = _parser()
    try:
        tree: Node = parser.parse(tokens)
    except lark.UnexpectedToken as error:
        if error.token.type == "$END":
            raise at(tokens, len(tokens)).error("The text ends where more is needed.") from None
        raise error.token.value.error(_complaint(error.token.value)) from None
    return tree.items


def _complaint(token: Token) -> str:
    if token.kind == "DIFFERENTIAL":
        return "The differential must come last in its integral, outside any brackets."
    if token.kind == "PRIME":
        return "A prime must follow an unknown or a bracket."
    if token.kind in ("SIGN", "TIMES", "CARET", "RELATION", "COMMA", "CLOSE", "AND", "OR", "BANG"):
        return f"Something is missing before this {token.text}"
    return "This cannot stand here. Brackets may be missing."
