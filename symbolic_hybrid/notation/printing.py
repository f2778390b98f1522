"""SymPy expressions to the plain notation, in a form that parses back."""

import sympy
from sympy.core.function import AppliedUndef
from sympy.printing.precedence import PRECEDENCE, precedence
from sympy.printing.str import StrPrinter

_RENAMED = {"Abs": "abs", "Min": "min", "Max": "max", "sinc": "Sinc"}


def format_expression(expression: sympy.Basic) -> str:
    """An expression or an equation as one would type it.

    >>> t = sympy.Symbol("t")
    >>> format_expression(sympy.Eq(sympy.Function("y")(t).diff(t), t**2))
    "y'(t) = t^2"
    """
    printer = _PlainPrinter()
    if isinstance(expression, sympy.Eq):
        return f"{printer.doprint(expression.lhs)} = {printer.doprint(expression.rhs)}"
    return str(printer.doprint(expression))


def _is_plain_derivative(value: sympy.Basic) -> bool:
    if not isinstance(value, sympy.Derivative) or not isinstance(value.expr, AppliedUndef):
        return False
    return [variable for variable, _ in value.variable_count] == list(value.expr.args)


class _PlainPrinter(StrPrinter):  # type: ignore[misc]
    def _call(self, name: str, *arguments: sympy.Basic) -> str:
        return f"{name}({', '.join(self._print(argument) for argument in arguments)})"

    def _primed(self, derivative: sympy.Derivative, point: sympy.Expr) -> str:
        order = derivative.derivative_count
        return self._call(derivative.expr.name + ("'" * order if order <= 3 else f"^({order})"), point)

    def _print_Derivative(self, value: sympy.Derivative) -> str:
        if _is_plain_derivative(value):
            return self._primed(value, value.expr.args[0])
        return self._call("diff", value.expr, *(part for pair in value.variable_count for part in pair))

    def _print_Subs(self, value: sympy.Subs) -> str:
        if _is_plain_derivative(value.expr) and tuple(value.variables) == value.expr.expr.args:
            return self._primed(value.expr, value.point[0])
        return self._call("subs", value.expr, *value.variables, *value.point)

    def _print_Integral(self, value: sympy.Integral) -> str:
        text: str = self._print(value.function)
        for limits in value.limits:
            text = f"int({text}, {', '.join(self._print(part) for part in limits)})"
        return text

    def _print_Pow(self, value: sympy.Pow, rational: bool = False) -> str:
        if value.exp is sympy.S.Half:
            return self._call("sqrt", value.base)
        if value.exp.is_Rational and value.exp < 0:
            below = value.base if value.exp == -1 else sympy.Pow(value.base, -value.exp, evaluate=False)
            return f"1/{self.parenthesize(below, PRECEDENCE['Mul'], strict=False)}"
        level = precedence(value)
        return "^".join(self.parenthesize(part, level, strict=False) for part in value.args)

    def _print_Function(self, value: sympy.Function) -> str:
        name = value.func.__name__
        return self._call(_RENAMED.get(name, name), *value.args)

    def _print_LatticeOp(self, value: sympy.Function) -> str:
        name = value.func.__name__
        return self._call(_RENAMED.get(name, name), *sorted(value.args, key=sympy.default_sort_key))

    _print_Min = _print_Max = _print_LatticeOp

    def _print_Heaviside(self, value: sympy.Heaviside) -> str:
        return self._call("heaviside", *value.pargs)

    def _print_Piecewise(self, value: sympy.Piecewise) -> str:
        return self._call("piecewise", *value.args)

    def _print_Exp1(self, value: sympy.Expr) -> str:
        return "e"

    def _print_Dummy(self, value: sympy.Dummy) -> str:
        return str(value.name)
