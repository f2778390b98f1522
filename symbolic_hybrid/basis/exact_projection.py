"""F and K as exact numbers: in closed form, else by SymPy's integrator, else as unevaluated integrals."""

import time
from collections.abc import Callable

import sympy as sp

from symbolic_hybrid.arithmetic.balls import power_of_two
from symbolic_hybrid.arithmetic.budget import OutOfTime, within_budget
from symbolic_hybrid.arithmetic.functions import ball
from symbolic_hybrid.arithmetic.precision import working_precision
from symbolic_hybrid.arithmetic.progress import report
from symbolic_hybrid.basis.exponential_sum import ExponentialSum
from symbolic_hybrid.basis.grid import Grid, S, T, s, t
from symbolic_hybrid.basis.legendre import legendre_polynomial
from symbolic_hybrid.basis.moments import wave_coefficients
from symbolic_hybrid.basis.operational import from_blocks
from symbolic_hybrid.basis.pieces import NOT_SMOOTH, Cell, cells, on_triangle
from symbolic_hybrid.basis.separation import separate
from symbolic_hybrid.basis.waves import Complex, antiderivative, as_waves
from symbolic_hybrid.errors import InputError
from symbolic_hybrid.limits import INTEGRATE_SECONDS


class Integrator:
    """`sympy.integrate` with one budget for a whole projection, and trusted only where quadrature agrees."""

    def __init__(self, seconds: float = INTEGRATE_SECONDS) -> None:
        self._seconds_left = seconds

    def __call__(self, integrand: sp.Expr, *limits: tuple[sp.Symbol, sp.Expr, sp.Expr]) -> sp.Expr:
        integral = sp.Integral(integrand, *limits)
        report("integrating symbolically")
        started = time.monotonic()
        try:
            return within_budget(self._seconds_left, lambda: _confirmed(integral))
        except Exception:  # the integrator fails in many ways, and each only means that no form was found
            self._seconds_left = 0  # entries are alike, so the others would fail too
            taken = {symbol.name for symbol in integral.free_symbols}
            return integral.xreplace(
                {T: sp.Dummy("t") if "t" in taken else t, S: sp.Dummy("s") if "s" in taken else s}
            )
        finally:
            self._seconds_left -= time.monotonic() - started


def _confirmed(integral: sp.Integral) -> sp.Expr:
    closed = integral.doit()
    if closed.has(sp.Integral, sp.Piecewise, sp.I, sp.hyper, sp.meijerg, sp.exp_polar):
        raise OutOfTime
    closed = sp.expand_mul(closed)
    trial = {symbol: sp.Rational(7 + 2 * i, 11) for i, symbol in enumerate(sp.ordered(integral.free_symbols))}
    with working_precision(512):
        claimed = ball(closed.xreplace(trial))
    with working_precision(64):
        measured = ball(integral.xreplace(trial))
        if not abs(claimed - measured) < abs(measured) * power_of_two(-40) + 64 * measured.rad():
            raise OutOfTime
    return closed


def project(grid: Grid, f: sp.Expr, integrate: Integrator) -> list[sp.Expr]:
    """f_km = <f, b_km> / <b_km, b_km> for f(T)."""
    return [entry.real_part() for entry in _coefficients(grid, f, integrate)]


def _coefficients(grid: Grid, f: sp.Expr, integrate: Integrator) -> list[ExponentialSum]:
    try:
        all_cells = cells(f, grid)
    except InputError:
        if not (f.free_symbols | grid.width.free_symbols | grid.a.free_symbols) - {T}:
            raise
        # A symbol hides where the breaks are, and sympy.integrate is not to be trusted across them.
        all_cells, integrate = [Cell(k, -sp.S.One, sp.S.One, f) for k in range(grid.q)], Integrator(0)
    parts = {formula: _split(formula) for formula in {cell.formula for cell in all_cells}}
    closed = [(cell, as_waves(parts[cell.formula][0]) or {}) for cell in all_cells]
    blocks = wave_coefficients(grid, closed, ExponentialSum.of)
    for k, x0, x1, formula in all_cells:
        if (other := parts[formula][1]) != 0:
            lower, upper = (grid.edge(k) + grid.width * (x + 1) / 2 for x in (x0, x1))
            for m in range(grid.r):
                moment = integrate(other * _hybrid(grid, k, m, T), (T, lower, upper))
                blocks[k][m] += ExponentialSum.of(Complex(moment * (2 * m + 1) / grid.width))
    return [entry for block in blocks for entry in block]


def _split(f: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """The terms that have closed-form moments, and the others."""
    closed = sp.Add(*(term for term in sp.Add.make_args(f) if as_waves(term) is not None))
    return (closed, f - closed) if as_waves(closed) is not None else (sp.S.Zero, f)


def _hybrid(grid: Grid, k: int, m: int, variable: sp.Symbol) -> sp.Expr:
    return legendre_polynomial(m, grid.local(k, variable))


def project_kernel(grid: Grid, kernel: sp.Expr, integrate: Integrator) -> sp.Matrix:
    """g_ij = <B_i, <g, B_j>> / (<B_i, B_i> <B_j, B_j>) for g(T, S), which may break on the diagonal."""
    below, above = (on_triangle(kernel, grid.a, grid.b, side) for side in (True, False))
    upper = smooth_kernel_blocks(grid, above, integrate)
    if below == above:
        return from_blocks(grid, upper)
    lower = smooth_kernel_blocks(grid, below, integrate)

    def diagonal(k: int) -> sp.Matrix:
        return _triangle(grid, k, below, True, integrate) + _triangle(grid, k, above, False, integrate)

    return from_blocks(grid, lambda k, l: upper(k, l) if k < l else lower(k, l) if k > l else diagonal(k))


def smooth_kernel_blocks(
    grid: Grid, kernel: sp.Expr, integrate: Integrator
) -> Callable[[int, int], sp.Matrix]:
    """Block (k, l) of the projection of a kernel with no break on the diagonal."""
    r, pairs = grid.r, separate(kernel)
    if pairs is None:
        return lambda k, l: _double_integrals(grid, k, l, kernel, grid.edge(l), grid.edge(l + 1), integrate)
    factors = [(_coefficients(grid, a, integrate), _coefficients(grid, b, integrate)) for a, b in pairs]

    def entry(i: int, j: int) -> sp.Expr:
        return sum((a[i] * b[j] for a, b in factors), ExponentialSum([])).real_part()

    return lambda k, l: sp.Matrix(r, r, [entry(k * r + i, l * r + j) for i in range(r) for j in range(r)])


def _triangle(grid: Grid, k: int, kernel: sp.Expr, below: bool, integrate: Integrator) -> sp.Matrix:
    """The share of diagonal block k that comes from s < t (`below`) or from s > t."""
    start, end = grid.edge(k), grid.edge(k + 1)
    lower, upper = (start, T) if below else (T, end)
    pairs = separate(kernel)
    if pairs is None or any(as_waves(b) is None for _, b in pairs):
        return _double_integrals(grid, k, k, kernel, lower, upper, integrate)
    columns = []
    for j in range(grid.r):
        inner = sp.S.Zero
        for a, b in pairs:
            primitive = antiderivative(as_waves(b * _hybrid(grid, k, j, T)) or {})
            inner += a * (primitive.xreplace({T: upper}) - primitive.xreplace({T: lower}))
        columns.append(project(Grid(grid.r, 1, start, end), inner * (2 * j + 1) / grid.width, integrate))
    return sp.Matrix(columns).T


def _double_integrals(
    grid: Grid, k: int, l: int, kernel: sp.Expr, lower: sp.Expr, upper: sp.Expr, integrate: Integrator
) -> sp.Matrix:
    if kernel.has(*NOT_SMOOTH):
        integrate = Integrator(0)

    def entry(i: int, j: int) -> sp.Expr:
        integrand = kernel * _hybrid(grid, k, int(i), T) * _hybrid(grid, l, int(j), S)
        moment = integrate(integrand, (S, lower, upper), (T, grid.edge(k), grid.edge(k + 1)))
        return moment * (2 * i + 1) * (2 * j + 1) / grid.width**2

    return sp.Matrix(grid.r, grid.r, entry)
