"""Tokens to a syntax tree, by recursive descent. Factors side by side stay a flat `run` for `products`.

list      either (COMMA either)*
either    both (OR both)*
both      relation (AND relation)*
relation  sum (RELATION sum)*
sum       product (SIGN product)*
product   signed (TIMES signed)*
signed    SIGN signed | factor+
factor    INTEGRAL group group sum DIFFERENTIAL | atom (PRIME | BANG)* (CARET exponent)?
exponent  SIGN exponent | factor
atom      NUMBER | NAME | OPERATOR | group | FRACTION group group
          | FUNCTION script? group? | UNKNOWN PRIME? script? group?
script    CARET SIGN? (NUMBER | NAME | group)
group     OPEN list CLOSE
"""

from collections.abc import Callable, Sequence

from symbolic_hybrid.limits import MAX_NESTING
from symbolic_hybrid.notation.tokens import TOO_DEEP, Node, Token, at

# From the loosest to the tightest: the kind of node, and the mark between its operands.
_LEVELS = (("either", "OR"), ("both", "AND"), ("relation", "RELATION"), ("sum", "SIGN"), ("product", "TIMES"))
_SUM = _LEVELS.index(("sum", "SIGN"))
_FACTOR_STARTS = frozenset(
    {"NUMBER", "NAME", "OPERATOR", "OPEN", "FRACTION", "FUNCTION", "UNKNOWN", "INTEGRAL"}
)
_POSTFIX = {"PRIME": "primed", "BANG": "factorial"}
_NESTING_KINDS = frozenset({"group", "sign", "power", "primed", "factorial", "integral"})


def parse_tokens(tokens: Sequence[Token]) -> tuple[Node, ...]:
    """The trees of the comma-separated parts of `tokens`."""
    parser = _Parser(tokens)
    parts = parser.listed()
    parser.take("END")
    return tuple(parts[::2])


def _node(kind: str, *children: Node) -> Node:
    depth = max(child.depth for child in children) + (kind in _NESTING_KINDS)
    if depth > MAX_NESTING:
        raise children[0].error(TOO_DEEP)
    return Node(kind, children[0].token, children, depth)


class _Parser:
    def __init__(self, tokens: Sequence[Token]) -> None:
        self.tokens = tokens
        self.index = 0
        self.next = at(tokens, 0)
        self.depth = 0

    def take(self, *kinds: str) -> Node:
        """The next token, which must be of one of `kinds` if any are given."""
        token = self.next
        if kinds and token.kind not in kinds:
            raise token.error(_complaint(token))
        self.index += 1
        self.next = at(self.tokens, self.index)
        return Node(token.kind, token)

    def descend(self) -> None:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise self.next.error(TOO_DEEP)

    def listed(self) -> list[Node]:
        parts = [self.joined(0)]
        while self.next.kind == "COMMA":
            parts += [self.take(), self.joined(0)]
        return parts

    def joined(self, level: int) -> Node:
        if level == len(_LEVELS):
            return self.signed(self.run)
        kind, mark = _LEVELS[level]
        parts = [self.joined(level + 1)]
        while self.next.kind == mark:
            parts += [self.take(), self.joined(level + 1)]
        return _node(kind, *parts) if len(parts) > 1 else parts[0]

    def signed(self, operand: Callable[[], Node]) -> Node:
        signs = []
        while self.next.kind == "SIGN":
            signs.append(self.take())
        node = operand()
        for sign in reversed(signs):
            node = _node("sign", sign, node)
        return node

    def run(self) -> Node:
        factors = [self.factor()]
        while self.next.kind in _FACTOR_STARTS:
            factors.append(self.factor())
        return _node("run", *factors) if len(factors) > 1 else factors[0]

    def factor(self) -> Node:
        if self.next.kind == "INTEGRAL":
            return self.integral()
        node = self.atom()
        while self.next.kind in _POSTFIX:
            node = _node(_POSTFIX[self.next.kind], node, self.take())
        if self.next.kind == "CARET":
            self.descend()
            node = _node("power", node, self.take(), self.signed(self.factor))
            self.depth -= 1
        return node

    def integral(self) -> Node:
        head = (self.take(), self.group(), self.group())
        self.descend()
        node = _node("integral", *head, self.joined(_SUM), self.take("DIFFERENTIAL"))
        self.depth -= 1
        return node

    def atom(self) -> Node:
        kind = self.next.kind
        match kind:
            case "OPEN":
                return self.group()
            case "FRACTION":
                return _node("fraction", self.take(), self.group(), self.group())
            case "FUNCTION":
                parts = [self.take(), *self.script()]
                return _node("call", *parts, *([self.group()] if self.next.kind == "OPEN" else []))
            case "UNKNOWN":
                parts = [self.take(), *([self.take()] if self.next.kind == "PRIME" else []), *self.script()]
                return _node("unknown", *parts, *([self.group()] if self.opens_argument() else []))
        return self.take("NUMBER", "NAME", "OPERATOR")

    def opens_argument(self) -> bool:
        """y(t), y[t] and LaTeX's y{(t)} have an argument; y|t| and y{t} are products."""
        token = at(self.tokens, self.index + self.next.is_("OPEN", "{"))
        return token.kind == "OPEN" and token.text in "(["

    def script(self) -> list[Node]:
        if self.next.kind != "CARET":
            return []
        parts = [self.take(), *([self.take()] if self.next.kind == "SIGN" else [])]
        value = self.group() if self.next.kind == "OPEN" else self.take("NUMBER", "NAME")
        return [_node("script", *parts, value)]

    def group(self) -> Node:
        self.descend()
        node = _node("group", self.take("OPEN"), *self.listed(), self.take("CLOSE"))
        self.depth -= 1
        return node


def _complaint(token: Token) -> str:
    if token.kind == "END":
        return "The text ends where more is needed."
    if token.kind == "DIFFERENTIAL":
        return "The differential must come last in its integral, outside any brackets."
    if token.kind == "PRIME":
        return "A prime must follow an unknown or a bracket."
    if token.kind in ("SIGN", "TIMES", "CARET", "RELATION", "COMMA", "CLOSE", "AND", "OR", "BANG"):
        return f"Something is missing before this {token.text}"
    return "This cannot stand here. Brackets may be missing."
