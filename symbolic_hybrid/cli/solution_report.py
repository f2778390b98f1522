"""What `solve` prints: text for people, and JSON, CSV and LaTeX for their programs and papers."""

import json
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import Any

import sympy as sp

from symbolic_hybrid.arithmetic.numbers import decimal_string
from symbolic_hybrid.basis.hybrid_basis import grid_of
from symbolic_hybrid.cli import terminal
from symbolic_hybrid.notation import format_expression
from symbolic_hybrid.problem import Problem
from symbolic_hybrid.rendering.edges import edges_text, is_listed
from symbolic_hybrid.solving.all_roots import Roots
from symbolic_hybrid.solving.rounded_root import kept_digits
from symbolic_hybrid.solving.solution import Solution, per_unknown, rounded_root_of

_MOST_COEFFICIENTS = 64  # that text shows
_MEASURE_DIGITS = 6


def understood(problem: Problem) -> str:
    return "\n".join(terminal.prose(line, "", "    ") for line in str(problem).splitlines())


class SolutionReport:
    def __init__(self, found: Solution | Roots, points: Sequence[sp.Expr], known: Any) -> None:
        self._found, self._points, self._known = found, points, known
        self._solutions = list(found) if isinstance(found, Roots) else [found]
        self._first = self._solutions[0]
        self._problem, self._names = self._first.problem, self._first.problem.unknowns
        self._model = rounded_root_of(self._first).root.model

    def json(self) -> str:
        first, problem = self._first, self._problem
        content: dict[str, Any] = {
            "equations": list(map(format_expression, problem.equations)),
            "conditions": list(map(format_expression, problem.conditions)),
            "interval": list(map(str, problem.interval)),
            "r": first.r,
            "q": first.q,
            "edges": list(map(str, first.basis.edges)),
            "digits": first.digits,
            "points": [self._decimal(point) for point in self._points],
            "solutions": [self._as_json(solution) for solution in self._solutions],
        }
        if problem.history:
            content["history"] = {name: format_expression(f) for name, f in problem.history.items()}
        if isinstance(self._found, Roots):
            content["complete"] = self._found.is_complete
        return json.dumps(content, indent=2)

    def csv(self) -> str:
        columns = {self._problem.variable.name: [self._decimal(point) for point in self._points]}
        for number, solution in enumerate(self._solutions, 1):
            suffix = f" of root {number}" if len(self._solutions) > 1 else ""
            for label, values in zip(self._model.labels, self._values(solution), strict=True):
                columns[label + suffix] = list(map(self._decimal, values))
            columns |= {f"error in {name}{suffix}": errors for name, errors in self._errors(solution).items()}
        header = list(columns)
        rows = zip(*columns.values(), strict=True)
        return "\n".join(",".join(row) for row in (header, *rows))

    def latex(self, digits: int | None) -> str:
        from symbolic_hybrid.rendering.latex.fragments import latex

        for solution in self._solutions:
            _ = solution.defect  # which warns if it is large
        return str(latex(self._found, digits, self._known, self._points))

    def text(self) -> str:
        parts = [understood(self._problem), _about_basis(self._first)]
        if isinstance(self._found, Roots):
            parts.append(terminal.prose(_about_list(self._found, self._model.is_complex)))
        for number, solution in enumerate(self._solutions, 1):
            if isinstance(self._found, Roots):
                parts.append(terminal.styled(f"Root {number}", "bold"))
            parts += [*self._coefficients(solution), self._table(solution), self._quality(solution)]
        return "\n\n".join(parts)

    def _as_json(self, solution: Solution) -> dict[str, Any]:
        rounded = rounded_root_of(solution)
        content = {
            "coefficients": self._in_decimals(rounded.decimals),
            "values": self._in_decimals(self._values(solution)),
            "defect": _measure(solution.defect),
            "error_estimate": _measure(solution.error_estimate),
            "estimate_failure": solution.estimate_failure,
            "amplification": _measure(solution.amplification),
            "certified_radius": None if solution.certificate_failure else _last_place(solution),
            "certificate_failure": solution.certificate_failure,
            "exact_coefficients": None,
        }
        if rounded.closed_form is not None:
            columns = rounded.joined(rounded.columns(rounded.closed_form.entries))
            content["exact_coefficients"] = self._named([list(map(str, Y)) for Y in columns])
        if self._known is not None:
            largest = self._named(list(map(_measure, per_unknown(solution.error(self._known)))))
            content |= {"errors": self._errors(solution), "max_error": largest}
        return content

    def _coefficients(self, solution: Solution) -> Iterator[str]:
        r = solution.r
        rounded = rounded_root_of(solution)
        if rounded.closed_form is not None:
            yield "\n".join(self._closed_form(solution))
        if rounded.root.grid.size > _MOST_COEFFICIENTS:
            yield terminal.prose(f"--format json gives the {r * solution.q} coefficients of each unknown.")
            return
        columns = [_aligned(Y, solution) for Y in rounded.decimals]
        rows = [
            [str(i + 1), str(i // r + 1), str(i % r), *entries]
            for i, entries in enumerate(zip(*columns, strict=True))
        ]
        yield terminal.table(rows, ["i", "block", "degree", *(f"{name}_i" for name in self._model.labels)])

    def _closed_form(self, solution: Solution) -> Iterator[str]:
        rounded = rounded_root_of(solution)
        form = rounded.closed_form
        assert form is not None
        yield "The root, exactly:"
        columns = rounded.joined(rounded.columns(form.template or form.entries))
        for name, Y in zip(self._names, columns, strict=True):
            yield from (_formula(f"{name}_{i} = {format_expression(entry)}") for i, entry in enumerate(Y, 1))
        if form.template:
            yield f"where {form.parameter} is this root of"
            yield _formula(format_expression(form.equation))
            yield _formula(f"{form.parameter} = {format_expression(form.value)}")
            yield _formula(f"  = {decimal_string(form.value, solution.digits)}")

    def _table(self, solution: Solution) -> str:
        variable = self._problem.variable.name
        columns = {variable: [_point(point) for point in self._points]}
        errors = self._errors(solution)
        labelled = list(zip(self._model.labels, self._values(solution), strict=True))
        for name, parts in zip(self._names, rounded_root_of(solution).grouped(labelled), strict=True):
            columns |= {f"{label}({variable})": _aligned(values, solution) for label, values in parts}
            if errors:
                columns[f"error in {name}"] = [_scientific(error) for error in errors[name]]
        return terminal.table(list(zip(*columns.values(), strict=True)), list(columns))

    def _quality(self, solution: Solution) -> str:
        digits = solution.digits
        if solution.certificate_failure:
            label = "Root"
            root = f"not proven, as {solution.certificate_failure}. {digits} digits agree at two precisions."
        else:
            label = "Root (proven)"
            root = (
                f"{digits} digits. Exactly one root of the algebraic system lies within the certified "
                f"radius {_last_place(solution)} of the computed coefficients"
                f"{' and free starting values' * bool(rounded_root_of(solution).root.free_starts)}"
                f"{', in each part' * self._model.is_complex}."
            )
        if solution.error_estimate is None:
            estimate = f"unknown, as {solution.estimate_failure}"
        else:
            estimate = f"{_short(solution.error_estimate)} against the true solution"
        lines = [
            (label, root),
            ("Defect (measured)", f"{_short(solution.defect)} in the original equation and conditions"),
            ("Error (estimated)", estimate),
        ]
        if solution.amplification is not None:
            lines.append(("Amplification", f"{_short(solution.amplification)} of a change in the data"))
        if self._known is not None:
            largest = max(per_unknown(solution.error(self._known)))
            seen = _short(largest) if largest else f"below {_last_place(solution)}"
            lines.append(("Error (actual)", f"{seen} at the points sampled, against the known solution"))
        return terminal.fields(lines)

    def _values(self, solution: Solution) -> list[Sequence[sp.Rational]]:
        """By unknown of the model, and then by point."""
        return list(zip(*map(rounded_root_of(solution).values, self._points), strict=True))

    def _in_decimals(self, columns: Sequence[Sequence[sp.Rational]]) -> dict[str, list[str]]:
        """By the user's unknown, with a complex number as 1.5 - 0.25*I."""

        def written(real: sp.Rational, imaginary: sp.Rational | None = None) -> str:
            if imaginary is None:
                return self._decimal(real)
            return f"{self._decimal(real)} {'-' if imaginary < 0 else '+'} {self._decimal(abs(imaginary))}*I"

        return self._named(
            [list(map(written, *parts)) for parts in rounded_root_of(self._first).grouped(columns)]
        )

    def _errors(self, solution: Solution) -> dict[str, list[str]]:
        if self._known is None:
            return {}
        by_point = (map(_measure, per_unknown(solution.error(self._known, point))) for point in self._points)
        return self._transposed(by_point)

    def _decimal(self, number: sp.Expr) -> str:
        return decimal_string(number, kept_digits(self._first.digits) + 1)

    def _transposed(self, by_point: Iterable[Iterable[Any]]) -> dict[str, list[Any]]:
        by_unknown = zip(*by_point, strict=True)
        return self._named(list(map(list, by_unknown)))

    def _named(self, by_unknown: list[Any]) -> dict[str, Any]:
        return dict(zip(self._names, by_unknown, strict=True))


def _about_basis(solution: Solution) -> str:
    text = f"r = {solution.r}, q = {solution.q}"
    mesh = grid_of(solution.basis).mesh
    if mesh.is_equal:
        return text
    hint = "" if is_listed(mesh) else ". --format json gives the edges."
    return terminal.prose(f"{text}, {edges_text(mesh, briefly=True)}{hint}")


def _about_list(roots: Roots, is_complex: bool) -> str:
    root = "root" if is_complex else "real root"
    count = f"1 {root}" if len(roots) == 1 else f"{len(roots)} {root}s, best fit to the conditions first"
    scope = (
        "The list is proven complete."
        if roots.is_complete
        else "That is what a search found; there may be more."
    )
    return f"{count}. {scope} A root whose defect stays large as r and q grow is no solution of the problem."


def _last_place(solution: Solution) -> str:
    return decimal_string(rounded_root_of(solution).last_place, 1)


def _formula(text: str) -> str:
    return terminal.prose(text, "  ", "      ")


def _aligned(numbers: Sequence[sp.Rational], solution: Solution) -> list[str]:
    """To the last right decimal place, which is the same for all; far from 1, with a common power of ten."""
    spare_digits = kept_digits(solution.digits) - solution.digits
    last_place = rounded_root_of(solution).last_place * 10**spare_digits
    exponent = Decimal(decimal_string(last_place, 1)).adjusted()
    leading = exponent + solution.digits - 1
    shift = 0 if -5 < leading < min(10, solution.digits) else leading
    suffix = f"e{shift:+}" if shift else ""

    def written(number: sp.Rational) -> str:
        places = int(sp.floor(number / last_place + sp.S.Half))
        sign, digits, _ = Decimal(places).as_tuple()
        return f"{Decimal((sign, digits, exponent - shift)):f}{suffix}"

    return list(map(written, numbers))


def _point(point: sp.Expr) -> str:
    is_short = point.is_Rational and 10**12 % point.q == 0
    return decimal_string(point, 40) if is_short else format_expression(point)


def _measure(number: Any) -> str | None:
    return None if number is None else decimal_string(number, _MEASURE_DIGITS)


def _scientific(number: str, digits: int = _MEASURE_DIGITS) -> str:
    return f"{Decimal(number):.{digits - 1}e}" if Decimal(number) else "0"


def _short(number: Any) -> str:
    return _scientific(decimal_string(number, 2), 2)
