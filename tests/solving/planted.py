"""Problems with a known solution in which something easy to miss is planted, and a judge of the answers.

The solution is a smooth part plus a plant: a thin feature, a break, or a small mode of the equation's
operator, which leaves no trace in the forcing. For a long run:

    python -m tests.solving.planted MINUTES [SEED]
"""

import argparse
import shlex
import time
import warnings
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from random import Random
from typing import Any, NamedTuple

import mpmath
import sympy as sp

from symbolic_hybrid import HybridError, Problem, Solution, solve

t, s = sp.symbols("t s")
# The unit step at a break. What it multiplies vanishes there, so it is differentiated as a constant.
STEP = sp.Symbol("H")
y, v = sp.Function("y"), sp.Function("v")

FORMS = ("explicit", "variable lead", "matrix lead", "first kind", "Fredholm", "nonlinear")
OUTCOMES = WITHIN, NO_ANSWER, WRONG, CRASHED = ("within its estimate", "no answer", "WRONG", "CRASHED")
DIGITS = 120  # of the closed form, in which terms as large as e^120 can cancel
_LONG_RUN_SECONDS = 20  # for each solve


class Plant(NamedTuple):
    """A shape of size about 1, and the operator D^n + c_1 D^(n-1) + ... + c_n, given as (1, c_1, ..., c_n).

    With any of the sets that `_conditions` makes, each operator has exactly one solution.
    """

    name: str
    operator: tuple[sp.Expr, ...]
    shape: sp.Expr
    centre: sp.Expr
    width: sp.Expr  # over which the shape changes


# Each maker takes the interval, and `lift`: how often the shape will be differentiated to give the plant.


def _growth(random: Random, a: sp.Expr, b: sp.Expr, lift: int) -> Plant:
    z = random.choice((8, 25, 60, 110)) / (b - a) * random.choice((1, -1))
    top = b if z > 0 else a
    operator = random.choice(((1, -z), (1, 0, -(z**2)), (1, 1 - z, -z)))
    return Plant("growing mode", operator, sp.exp(z * (t - top)), top, 1 / abs(z))


def _oscillation(random: Random, a: sp.Expr, b: sp.Expr, lift: int) -> Plant:
    """omega (b - a) is a whole number, so it is no multiple of pi and the end values settle the solution."""
    omega = random.choice((7, 22, 60, 150)) / (b - a)
    sigma = random.choice((0, 0, 10, 40, -10, -40)) / (b - a)
    top = b if sigma >= 0 else a
    shape = sp.exp(sigma * (t - top)) * sp.cos(omega * (t - a))
    return Plant("oscillating mode", (1, -2 * sigma, sigma**2 + omega**2), shape, top, 1 / omega)


def _bump(random: Random, a: sp.Expr, b: sp.Expr, lift: int) -> Plant:
    """A mode that is large only inside. The second mode is this one times a rising function."""
    centre, width = _inside(random, a, b), (b - a) / random.choice((5, 10, 14))
    rate = 2 * (t - centre) / width**2
    operator = random.choice(((1, rate), (1, rate, rate.diff(t))))
    return Plant("inner mode", operator, sp.exp(-(((t - centre) / width) ** 2)), centre, width)


def _thin(random: Random, a: sp.Expr, b: sp.Expr, lift: int) -> Plant:
    width = (b - a) / 10 ** random.randint(2, 6)
    name = random.choice(("peak", "front", "layer"))
    centre = random.choice((a, b)) if name == "layer" else _inside(random, a, b)
    x = (t - centre) / width
    shape = {"peak": sp.exp(-(x**2)), "front": sp.tanh(x), "layer": sp.exp(-x if centre == a else x)}[name]
    return Plant(f"thin {name}", _mild_operator(random, a, b), shape, centre, width)


def _break(random: Random, a: sp.Expr, b: sp.Expr, lift: int) -> Plant:
    operator = _mild_operator(random, a, b)
    share = random.choice((sp.S.Half, sp.Rational(1, 3), sp.Rational(997, 1000), 1 / sp.sqrt(2), 1 / sp.pi))
    centre = a + (b - a) * share
    power = lift + len(operator) - 1 + random.choice((0, 0, 1, 3))  # at 0, the highest derivative jumps
    return Plant("break", operator, STEP * ((t - centre) / (b - a)) ** power, centre, b - a)


def _inside(random: Random, a: sp.Expr, b: sp.Expr) -> sp.Expr:
    return a + (b - a) * sp.Rational(random.randint(200, 800), 1000)


def _mild_operator(random: Random, a: sp.Expr, b: sp.Expr) -> tuple[sp.Expr, ...]:
    k = random.choice((1, 2, -1)) / (b - a)
    return random.choice(((1, k), (1, 0, -(k**2)), (1, 0, k**2)))


@dataclass(frozen=True)
class Case:
    form: str
    plant: Plant
    equations: tuple[sp.Eq, ...]
    conditions: tuple[sp.Eq, ...]
    interval: tuple[sp.Expr, sp.Expr]
    known: dict[str, sp.Expr]  # by the unknown's name; STEP stands in it
    guess: sp.Expr | None
    requests: tuple[dict[str, Any], ...]  # keywords of `solve`

    def text(self, value: sp.Basic) -> str:
        """In SymPy's notation, and by SymPy's printer."""
        if isinstance(value, sp.Eq):
            return f"{self.text(value.lhs)} = {self.text(value.rhs)}"
        return str(value.xreplace({STEP: sp.Heaviside(t - self.plant.centre)}))

    def problem(self) -> Problem:
        return Problem([*map(self.text, self.equations)], [*map(self.text, self.conditions)], self.interval)

    def command(self, request: dict[str, Any]) -> str:
        words = ["symbolic-hybrid", "solve", "; ".join(map(self.text, self.equations))]
        words += [word for condition in self.conditions for word in ("--given", self.text(condition))]
        words += ["--interval", *map(str, self.interval)]
        words += [f"--guess={self.text(self.guess)}"] if self.guess is not None else []
        words += [f"--known={self.text(known)}" for known in self.known.values()]
        for key, value in request.items():
            words += ["--tol" if key == "tol" else f"-{key}", str(value)]
        return shlex.join(words)

    def points(self) -> list[sp.Rational]:
        """Evenly over the interval, and ever nearer to the plant and the ends."""
        a, b = self.interval
        centre = sp.Rational(str(self.plant.centre.evalf(20)))
        near = [sp.Rational(k, 3) for k in range(10)] + [sp.Rational(1, 10**k) for k in range(1, 7)]
        points = {a + (b - a) * sp.Rational(k, 61) for k in range(62)}
        points |= {x + side * k * self.plant.width for x in (a, centre, b) for side in (1, -1) for k in near}
        return sorted(x for x in points if a <= x <= b)


def draw(random: Random, form: str) -> Case:
    a = sp.Integer(random.choice((0, 0, -1, 2)))
    b = a + random.choice((1, 1, 2, 10))
    # Integrals come in closed form because the solution is made as a derivative. That keeps a mode a mode
    # only if the operator's coefficients are constant.
    lift = {"first kind": 3, "Fredholm": 1}.get(form, 0)
    makers = [_growth, _growth, _oscillation, _thin, _break] + [_bump] * (not lift)
    plant = random.choice(makers)(random, a, b, lift)
    size = sp.Rational(1, 10 ** random.choice((0, 0, 3, 6, 10, 13)))
    smooth = random.choice((sp.S.One, 1 + t / 2, sp.cos(t), 2 + sp.sin(2 * t), sp.exp(-t / 3)))
    antiderivative = size * plant.width**lift * plant.shape + _integrated(smooth, lift)
    known = {"y": _derivative(antiderivative, lift)}

    def at(f: sp.Expr, point: sp.Expr) -> sp.Expr:
        value = f.xreplace({t: point, STEP: sp.Integer(bool(point > plant.centre))})
        # The far tail of a thin feature, such as e^-1000000, has more digits than the notation admits.
        return value.xreplace({tail: 0 for tail in value.atoms(sp.exp) if tail.exp < -1000}) + sp.S.Zero

    def L(f: sp.Expr) -> sp.Expr:
        return sp.Add(*(c * _derivative(f, k) for k, c in enumerate(reversed(plant.operator))))

    order = len(plant.operator) - 1
    places = random.choice(((a,), (b,), (_inside(random, a, b),), (a, b)))
    conditions = _conditions(order, places, lambda k, x: at(_derivative(known["y"], k), x))
    planted_forcing = sp.S.Zero if "mode" in plant.name else L(known["y"] - smooth)
    left, right = L(y(t)), L(smooth) + planted_forcing
    sides, guess = [(left, right)], None
    match form:
        case "variable lead":
            lead = random.choice((1 + t**2, 2 + sp.sin(3 * t), sp.exp(-t), t - a + sp.Rational(1, 100)))
            sides = [(lead * left, lead * right)]
        case "matrix lead":
            known["v"] = sp.sin(t)
            conditions.append(sp.Eq(v(a), sp.sin(a)))
            lead = sp.Matrix(random.choice(([[1, t], [-t, 1]], [[1, 2], [3, 4]], [[t, 1], [1, 0]])))
            lefts, rights = [left, v(t).diff(t) + v(t)], [right, sp.cos(t) + sp.sin(t)]
            sides = list(zip(lead * sp.Matrix(lefts), lead * sp.Matrix(rights), strict=True))
        case "first kind":
            # Differentiated order + 1 times, this is L y = ... again. The kernel is 1 on the diagonal.
            kernel = sum(c * (t - s) ** j / sp.factorial(j) for j, c in enumerate(plant.operator))
            forcing = sp.S.Zero
            for j, c in enumerate(plant.operator):
                F = _derivative(antiderivative, lift - j - 1)
                taylor = sum(at(_derivative(F, k), a) * (t - a) ** k / sp.factorial(k) for k in range(j + 1))
                forcing += c * (F - taylor)
            forcing = sp.expand_mul(forcing, deep=False) if "mode" in plant.name else forcing
            sides, conditions = [(sp.Integral(kernel * y(s), (s, a, t)), forcing)], []
        case "Fredholm":
            # phi >= 0 meets the conditions with zero values. A difference h of two solutions is then
            # -phi int h, so int h = 0 and h = 0.
            phi = sp.Mul(*(((t - x) / (b - a)) ** 2 for x in places)) / 10 ** random.choice((0, 2, 20))
            kernel, total = sp.expand(L(phi)), at(antiderivative, b) - at(antiderivative, a)
            sides = [(left + sp.Integral(kernel * y(s), (s, a, b)), right + kernel * total)]
        case "nonlinear":
            guess = None if places == (a,) else smooth
            if len(places) == 1:  # values at one point settle the solution, whatever is added
                power = random.choice((2, 3))
                sides = [(left + (y(t) - smooth) ** power, right + (known["y"] - smooth) ** power)]
            else:  # a factor that never vanishes adds no solution
                sides = [((1 + y(t) ** 2) * left, (1 + y(t) ** 2) * right)]
    equations = tuple(sp.Eq(*pair, evaluate=False) for pair in sides)
    requests = (
        {"tol": random.choice(("1e-3", "1e-8", "1e-15", "1e-20"))},
        {"r": random.choice((2, 3, 5, 8, 12)), "q": random.choice((1, 2, 3, 4, 7))},
    )
    return Case(form, plant, equations, tuple(conditions), (a, b), known, guess, requests)


def _derivative(f: sp.Expr, order: int) -> sp.Expr:
    """One order at a time, since SymPy rearranges a higher derivative at length."""
    return _derivative(f.diff(t), order - 1) if order else f


def _integrated(f: sp.Expr, times: int) -> sp.Expr:
    return _integrated(sp.integrate(f, t), times - 1) if times else f


def _conditions(order: int, places: tuple[sp.Expr, ...], value: Any) -> list[sp.Eq]:
    """Conditions at one point or at both ends. `value(k, x)` is the solution's kth derivative at x."""
    if len(places) == 1:
        (x,) = places
        return [sp.Eq(_derivative(y(t), k).subs(t, x), value(k, x)) for k in range(order)]
    if order == 1:  # the mode is positive, so this sum settles its share
        return [sp.Eq(sum(map(y, places)), sum(value(0, x) for x in places))]
    return [sp.Eq(y(x), value(0, x)) for x in places]


class Verdict(NamedTuple):
    outcome: str
    detail: str


def judge(case: Case, request: dict[str, Any], seconds: float) -> Verdict:
    """A warning excuses no error, and a best effort must keep to its estimate too."""
    options = {**request, "guess": None if case.guess is None else case.text(case.guess)}
    options["time_limit"] = seconds
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            try:
                return compare(case, solve(case.problem(), **options))
            except HybridError as error:
                best = getattr(error, "solution", None)
                if best is not None and (verdict := compare(case, best)).outcome == WRONG:
                    return Verdict(WRONG, f"the best effort has {verdict.detail}")
                return Verdict(NO_ANSWER, f"{type(error).__name__}: {error}")
        except Exception as error:
            return Verdict(CRASHED, f"{type(error).__name__}: {error}")


def compare(case: Case, solution: Solution) -> Verdict:
    estimate = solution.error_estimate
    if estimate is None:
        return Verdict(NO_ANSWER, "the error is unknown")
    points = case.points()
    found = solution(points)
    found = found if isinstance(found, dict) else {"y": found}
    with mpmath.workdps(DIGITS):
        places = [mpmath.mpf(x.p) / x.q for x in points]
        misses = []
        for name, known in case.known.items():
            true = list(map(on_numbers(case, known), places))
            rounding = max(map(abs, true)) * mpmath.mpf(10) ** -solution.digits  # of the values as returned
            misses += [(abs(u - w) - rounding, x) for u, w, x in zip(found[name], true, places, strict=True)]
        error, place = max(misses)
        error, estimate, place = (mpmath.mpf(x) for x in (error, estimate, place))
        detail = (
            f"an error of {mpmath.nstr(error, 3)} at t = {mpmath.nstr(place, 9)}, "
            f"estimated as {mpmath.nstr(estimate, 3)}"
        )
        return Verdict(WITHIN if error <= estimate else WRONG, detail)


def on_numbers(case: Case, f: sp.Expr, variable: sp.Symbol = t) -> Any:
    """f in mpmath's numbers, at the precision in force when it is called."""
    step = sp.Heaviside(variable - case.plant.centre)
    return sp.lambdify(variable, f.xreplace({STEP: step}), "mpmath")


def trials(seed: int) -> Iterator[tuple[Case, dict[str, Any]]]:
    for number in count():
        case = draw(Random(f"{seed} {number}"), FORMS[number % len(FORMS)])
        yield from ((case, request) for request in case.requests)


def main() -> int:
    parser = argparse.ArgumentParser(description="Judge the solver on planted problems.")
    parser.add_argument("minutes", type=float)
    parser.add_argument("seed", type=int, nargs="?", default=0)
    arguments = parser.parse_args()
    end = time.monotonic() + 60 * arguments.minutes
    counts: Counter[tuple[str, str]] = Counter()
    try:
        for case, request in trials(arguments.seed):
            if (start := time.monotonic()) > end:
                break
            outcome, detail = judge(case, request, _LONG_RUN_SECONDS)
            seconds = time.monotonic() - start
            is_slow = seconds > _LONG_RUN_SECONDS / 2
            counts.update([(case.form, outcome), *[(case.form, "slow")] * is_slow])
            if outcome != WITHIN or is_slow:
                heading = f"{outcome}{', slow' * is_slow} ({case.form}, {case.plant.name}, {seconds:.1f} s)"
                print(f"# {heading}: {' '.join(detail.split())}\n{case.command(request)}\n", flush=True)
    except KeyboardInterrupt:
        print("Stopped early.")
    columns = (*OUTCOMES, "slow")
    rows = {form: [counts[form, column] for column in columns] for form in FORMS}
    rows["all"] = [sum(column) for column in zip(*rows.values(), strict=True)]
    for name, row in {"": columns, **rows}.items():
        print(
            f"{name:14}" + "".join(f"{x:>{len(column) + 3}}" for x, column in zip(row, columns, strict=True))
        )
    return int(any(outcome in (WRONG, CRASHED) for _, outcome in counts))


if __name__ == "__main__":
    raise SystemExit(main())
