"""A solution as a function for MATLAB, NumPy or Mathematica, which needs nothing of ours.

Powers of t would cancel, so each block keeps its Legendre coefficients, and doubles are summed by Clenshaw's
recurrence. Widths are written beside the edges, as graded edges can be closer than doubles tell apart.
"""

import sys
import textwrap
from collections.abc import Callable, Iterable

import sympy as sp

from symbolic_hybrid.arithmetic.numbers import decimal_string, to_float
from symbolic_hybrid.basis.hybrid_basis import grid_of
from symbolic_hybrid.errors import InputError
from symbolic_hybrid.rendering.source_text import (
    MATLAB_WORDS,
    PYTHON_WORDS,
    identifier,
    mathematica_comment,
    mathematica_formula,
    one_line,
)
from symbolic_hybrid.solving.rounded_root import kept_digits
from symbolic_hybrid.solving.solution import Solution, rounded_root_of

_LINE = 100

_MATLAB_SUM = """\
function y = legendre_sum(c, t)
% Row k of c holds the coefficients of P_0, P_1, ... on block k.
starts = [{starts}];
widths = [{widths}];
shape = size(t);
t = double(t(:));
[~, k] = histc(max(t, starts(1)), [starts, Inf]);
k = min(max(k(:), 1), numel(starts));
x = 2 * (t - reshape(starts(k), [], 1)) ./ reshape(widths(k), [], 1) - 1;
x = min(max(x, -1), 1);
y = zeros(size(t));
later = y;
for m = size(c, 2) - 1:-1:0
  current = c(k, m + 1) + (2 * m + 1) / (m + 1) * x .* y - (m + 1) / (m + 2) * later;
  later = y;
  y = current;
end
y(~(t >= {least} & t <= {most})) = NaN;
y = reshape(y, shape);
end"""
_MATLAB_CALLS = {"legendre_sum", "size", "double", "histc", "max", "min", "numel", "reshape", "zeros"}
_MATLAB_CALLS |= {"Inf", "NaN"}

_NUMPY_SUM = """\
_STARTS = numpy.array([
    {starts}
])
_WIDTHS = numpy.array([
    {widths}
])


def _legendre_sum(c, t):
    # Row k of c holds the coefficients of P_0, P_1, ... on block k.
    t = numpy.asarray(t, dtype=float)
    k = numpy.maximum(numpy.searchsorted(_STARTS, t, side="right") - 1, 0)
    x = numpy.clip(2 * (t - _STARTS[k]) / _WIDTHS[k] - 1, -1, 1)
    values = numpy.polynomial.legendre.legval(x, c.T[:, k], tensor=False)
    return numpy.where((t >= {least}) & (t <= {most}), values, numpy.nan)[()]"""


def matlab_name(stem: str) -> str:
    return identifier(stem, MATLAB_WORDS | _MATLAB_CALLS)


def matlab(solution: Solution, name: str) -> str:
    t, *unknowns = _names(solution, lambda word: matlab_name(word) == word)
    results = unknowns[0] if len(unknowns) == 1 else f"[{', '.join(unknowns)}]"
    lines = [f"function {results} = {name}({t})", *(f"% {line}" for line in _remarks(solution, "NaN"))]
    for unknown, blocks in zip(unknowns, _in_doubles(solution, "i"), strict=True):
        rows = (f"  {_listed(block, '  ', ' ...')};" for block in blocks)
        lines += [f"{unknown} = legendre_sum([", *rows, f"], {t});"]
    mesh = {key: _listed(numbers, "  ", " ...") for key, numbers in _mesh(solution).items()}
    return "\n".join([*lines, "end", "", _MATLAB_SUM.format(**mesh)])


def numpy(solution: Solution) -> str:
    t, *unknowns = _names(solution, lambda word: word.isidentifier() and word not in PYTHON_WORDS)
    mesh = {key: _listed(numbers, "    ") for key, numbers in _mesh(solution).items()}
    parts = [
        "\n".join(f"# {line}" for line in _remarks(solution, "nan")) + "\nimport numpy",
        _NUMPY_SUM.format(**mesh),
    ]
    for i, (unknown, blocks) in enumerate(zip(unknowns, _in_doubles(solution, "j"), strict=True), 1):
        rows = "".join(f"    [{_listed(block, '     ')}],\n" for block in blocks)
        parts.append(f"_Y{i} = numpy.array([\n{rows}])")
        parts.append(f"def {unknown}({t}):\n    return _legendre_sum(_Y{i}, {t})")
    return "\n\n\n".join(parts)


def mathematica(solution: Solution) -> str:
    """A pure function with all the digits, for Get; for a system, a list of them."""
    mesh, digits = grid_of(solution.basis).mesh, kept_digits(solution.digits)
    edges = list(map(mathematica_formula, mesh.edges))

    def number(x: sp.Rational) -> str:
        mantissa, _, exponent = decimal_string(x, digits + 1).partition("e")
        return f"{mantissa}`{digits}{f'*^{int(exponent)}' if exponent else ''}" if x else "0"

    def case(k: int, block: list[str]) -> str:
        x = f"2 (t - ({edges[k]}))/({mathematica_formula(mesh.width(k))}) - 1"
        where = f"{edges[k]} <= t {'<' if k + 1 < mesh.q else '<='} {edges[k + 1]}"
        return f"  {{{{{_listed(block, '    ')}}} .\n   LegendreP[Range[0, {solution.r - 1}], {x}], {where}}}"

    by_unknown = (map(case, range(mesh.q), blocks) for blocks in _blocks(solution, number, "*I"))
    functions = [
        "Function[t, Piecewise[{\n" + ",\n".join(cases) + "\n}, Indeterminate], Listable]"
        for cases in by_unknown
    ]
    body = functions[0] if len(functions) == 1 else "{\n" + ",\n".join(functions) + "\n}"
    return "\n".join([*map(mathematica_comment, _remarks(solution, "Indeterminate", False)), body])


def _remarks(solution: Solution, outside: str, in_doubles: bool = True) -> list[str]:
    if (estimate := solution.error_estimate) is None:
        error = f"Its error is unknown, as {solution.estimate_failure}."
    else:
        rounding = ", before the rounding to doubles" * in_doubles
        error = f"Its error is estimated at {decimal_string(estimate, 2)}{rounding}."
    lines = [
        f"The solution {', '.join(solution.problem.unknowns)} of",
        *(f"  {line}" for line in str(solution.problem).splitlines()),
        f"in Legendre polynomials on blocks, with r = {solution.r} and q = {solution.q}.",
        error,
        f"Outside the interval its value is {outside}.",
    ]
    return list(map(one_line, lines))


def _names(solution: Solution, is_usable: Callable[[str], bool]) -> list[str]:
    """The variable and the unknowns: the user's names, if the language takes them all."""
    names = [solution.problem.variable.name, *solution.problem.unknowns]
    if all(is_usable(name) and not name.startswith("_") for name in names):
        return names
    return ["t", "y"] if len(names) == 2 else ["t", *(f"y{i}" for i in range(1, len(names)))]


def _in_doubles(solution: Solution, unit: str) -> list[list[list[str]]]:
    if not sys.float_info.min_10_exp <= rounded_root_of(solution).leading_power < sys.float_info.max_10_exp:
        raise InputError("The solution is outside the range of double precision. Choose .wl, .csv or .json.")
    return _blocks(solution, _double, unit)


def _blocks(solution: Solution, write: Callable[[sp.Rational], str], unit: str) -> list[list[list[str]]]:
    """The coefficients, by unknown and block. `unit` follows an imaginary part."""

    def written(real: sp.Rational, imaginary: sp.Rational = sp.S.Zero) -> str:
        return write(real) + (
            f"{'-' if imaginary < 0 else '+'}{write(abs(imaginary))}{unit}" if imaginary else ""
        )

    rounded, r = rounded_root_of(solution), solution.r
    columns = (list(map(written, *parts)) for parts in rounded.grouped(rounded.decimals))
    return [[Y[first : first + r] for first in range(0, len(Y), r)] for Y in columns]


def _mesh(solution: Solution) -> dict[str, list[str]]:
    """The interval has some slack, since a computed end such as 0.1 * 3 may miss it by a rounding."""
    mesh = grid_of(solution.basis).mesh
    a, b = to_float(mesh.a), to_float(mesh.b)
    slack = 4 * sys.float_info.epsilon * max(abs(a), abs(b))
    return {
        "starts": list(map(_double, mesh.edges[:-1])),
        "widths": [repr(max(to_float(mesh.width(k)), sys.float_info.min)) for k in range(mesh.q)],
        "least": [repr(a - slack)],
        "most": [repr(b + slack)],
    }


def _double(number: sp.Expr) -> str:
    return repr(to_float(number))


def _listed(numbers: Iterable[str], indent: str, continuation: str = "") -> str:
    lines = textwrap.wrap(", ".join(numbers), _LINE, break_long_words=False, break_on_hyphens=False)
    return f"{continuation}\n{indent}".join(lines)
