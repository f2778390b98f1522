"""Factors side by side: how far `sin 2t` reaches, and which unbracketed forms have two readings."""

from collections.abc import Collection, Sequence

from symbolic_hybrid.limits import MAX_NESTING
from symbolic_hybrid.notation.tokens import Node
from symbolic_hybrid.notation.vocabulary import CONSTANTS, FORMS, SPELLINGS


def factors_of(node: Node, variables: Collection[str]) -> list[Node]:
    """The factors of a run, where each `sin` or `d/dx` without brackets has taken its argument."""
    items = list(node.children) if node.kind == "run" else [node]
    for left, right in zip(items, items[1:], strict=False):
        _check_neighbours(left, right)
    for index in range(len(items) - 1, -1, -1):
        if not awaits_argument(items[index]):
            continue
        head = items[index]
        end = _argument_end(items, index, variables)
        taken = tuple(items[index + 1 : end])
        depth = max(item.depth for item in taken) + 1
        if depth > MAX_NESTING:
            raise head.error(f"The nesting is deeper than the limit of {MAX_NESTING}.")
        argument = Node("run", taken[0].token, taken) if len(taken) > 1 else taken[0]
        items[index:end] = [Node("applied", head.token, (head, argument), depth)]
    return items


def awaits_argument(node: Node) -> bool:
    return node.kind == "OPERATOR" or (node.kind == "call" and node.child("group") is None)


def _varies(node: Node, variables: Collection[str]) -> bool:
    return any(
        part.kind == "UNKNOWN" or (part.kind == "NAME" and part.text in variables) for part in node.walk()
    )


def _is_plain(node: Node) -> bool:
    """Whether `node` is a number, a letter, or a power or fraction of them."""
    if node.kind == "power":
        return node.children[0].kind in ("NAME", "NUMBER") and node.text not in ("e", "E")
    if node.kind == "fraction":
        return all(part.kind not in ("FUNCTION", "UNKNOWN", "INTEGRAL") for part in node.walk())
    return node.kind in ("NAME", "NUMBER")


def _is_bracket(node: Node) -> bool:
    return node.token.kind == "OPEN"


def _argument_end(items: Sequence[Node], index: int, variables: Collection[str]) -> int:
    head, end = items[index], index + 2
    if end > len(items) or SPELLINGS.get(head.text) in FORMS:
        raise head.error("This needs its argument in brackets.")
    if head.kind == "OPERATOR":
        if end < len(items):
            raise items[end].error("It is unclear whether the derivative covers this too. Add brackets.")
        return end
    varies = _varies(items[index + 1], variables)
    while end < len(items) and (_is_plain(items[end]) or _is_bracket(items[end])):
        item = items[end]
        is_apart = item.token.spaced or _is_bracket(item) or item.kind == "fraction"
        if (varies and is_apart) or head.text == "sqrt" or not _is_plain(items[end - 1]):
            raise item.error(f"It is unclear whether {head.text} covers this too. Write {head.text}(...).")
        if not varies and head.text in ("ln", "log") and item.token.spaced:
            raise item.error(f"It is unclear whether {head.text} covers this too. Write {head.text}(...).")
        varies = varies or _varies(item, variables)
        end += 1
    if not varies and end < len(items) and items[end].kind == "unknown":
        raise items[end].error(f"It is unclear whether {head.text} covers this too. Write {head.text}(...).")
    return end


def _is_whole_fraction(node: Node) -> bool:
    return node.kind == "fraction" and all(part.unwrapped().kind == "NUMBER" for part in node.children[1:])


def _check_neighbours(left: Node, right: Node) -> None:
    if left.kind == "NUMBER" and right.token.kind == "NUMBER":
        raise right.error("Two numbers stand side by side. An operator is missing.")
    if left.kind == "NUMBER" and _is_whole_fraction(right):
        raise right.error("This could be a mixed number or a product. Write + or * before the fraction.")
    if left.kind == "power" and not right.token.spaced:
        _check_exponent_ends(left, right)
    base = left.children[0] if left.kind == "power" else left
    inner = base.unwrapped()
    if base.kind == "group" and inner.kind == "unknown" and inner.child("group") is None:
        if right.kind == "group" and right.unwrapped().kind in ("NAME", "NUMBER"):
            raise right.error("This could be an argument or a factor. Write y'(s)^2, or put * before it.")
    if left.kind == "call" and (group := left.child("group")) and _is_invisible(group) and _is_plain(right):
        if not right.token.spaced:
            raise right.error(f"It is unclear whether {left.text} covers this too. Write {left.text}(...).")


def _is_invisible(group: Node) -> bool:
    """Whether `group` is in braces only, which LaTeX does not print."""
    return group.text == "{" and group.children[1].kind != "group"


def _check_exponent_ends(power: Node, right: Node) -> None:
    """Refuse e^2t and 2^ts; t^2y and e^ty(t) have one natural reading."""
    base, _, exponent = power.children
    while exponent.kind == "sign":
        exponent = exponent.children[1]
    is_exponential = base.kind == "NUMBER" or base.text in ("e", "E")
    if is_exponential and exponent.kind in ("NUMBER", "NAME"):
        is_constant = exponent.kind == "NUMBER" or exponent.text in CONSTANTS
        if _is_plain(right) or (is_constant and _is_bracket(right)):
            raise right.error("It is unclear whether this is in the exponent. Write e^(2t) or e^2*t.")


def check_power(node: Node) -> None:
    """Refuse the powers that MATLAB or LaTeX would read in another way."""
    base, caret, exponent = node.children
    if caret.text == ".^" and any(part.kind == "power" for part in (exponent, *exponent.children[1:2])):
        if exponent.kind != "group":
            raise caret.error("MATLAB reads a.^b.^c from the left, others from the right. Add brackets.")
    if base.kind in ("call", "unknown") and base.children[-1].kind == "script":
        raise caret.error("Two exponents follow each other. Add brackets.")
    if base.kind == "call" and (group := base.child("group")) and _is_invisible(group):
        raise caret.error(f"It is unclear what is raised. Write {base.text}(t)^2 or {base.text}(t^2).")


def check_divisor(factors: Sequence[Node]) -> None:
    """Refuse 1/2t. With a space, as in 1/2 t, only the first factor divides."""
    if len(factors) == 1:
        return
    first, second = factors[:2]
    if second.kind == "integral" or SPELLINGS.get(second.text) == "int":
        return
    is_closed = first.kind in ("NUMBER", "group", "call")
    is_like = second.text in ("pi", "Pi") or (_is_bracket(first) and _is_bracket(second))
    if not (is_closed and second.token.spaced) or is_like:
        raise second.error("It is unclear whether this is in the denominator. Write a/(b*c) or (a/b)*c.")


def check_after_bare_call(call: Node, operator: Node, following: Node, variables: Collection[str]) -> None:
    """Refuse sin t/2 and sin 2*t; sin t/t and sin t*cos t have one natural reading."""
    argument = call.children[1]
    if operator.text == "/":
        is_unclear = following.kind != "call" and not (
            _varies(following, variables) and _varies(argument, variables)
        )
    else:
        is_unclear = _is_plain(following) and not (operator.token.spaced and _varies(argument, variables))
    if is_unclear and call.token.kind == "FUNCTION":
        raise operator.error(f"It is unclear whether {call.text} covers this too. Write {call.text}(...).")
