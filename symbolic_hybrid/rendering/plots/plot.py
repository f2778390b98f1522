"""Plots of the basis, of solutions and of convergence."""

from pathlib import Path
from typing import Any

from symbolic_hybrid.arithmetic.precision import isolated
from symbolic_hybrid.basis import HybridBasis
from symbolic_hybrid.errors import InputError
from symbolic_hybrid.rendering.extras import optional
from symbolic_hybrid.rendering.plots.figures import COLOURS, Sampling, figure

_MOST_DEGREES_DRAWN = 12


@isolated
def plot(subject: Any, path: Path | str, known: Any = None) -> None:
    """Draw a basis, a solution, a list of solutions or a convergence study, as .png, .svg or .pdf.

    If a solution is `known`, it is drawn too, with the error beneath.
    """
    if isinstance(subject, HybridBasis):
        return _plot_basis(subject, path)
    # Imported here, so that a plot of the basis does not wait for the solver.
    from symbolic_hybrid.rendering.plots.solution_plots import plot_solutions, plot_study
    from symbolic_hybrid.solving.convergence import ConvergenceStudy
    from symbolic_hybrid.solving.solution import Solution

    if isinstance(subject, ConvergenceStudy):
        return plot_study(subject, path)
    solutions = subject if isinstance(subject, list | tuple) else [subject]
    if not solutions or not all(isinstance(solution, Solution) for solution in solutions):
        raise InputError(
            f"A basis, a solution or a study can be plotted, but not a {type(subject).__name__}."
        )
    if len({(solution.problem, solution.basis) for solution in solutions}) > 1:
        raise InputError(
            "Solutions in one plot must share their problem, r and q, and their edges. Plot them one by one."
        )
    return plot_solutions(solutions, path, known)


def _plot_basis(basis: HybridBasis, path: Path | str) -> None:
    """One panel for each degree, and one colour for each block."""
    if basis.r > _MOST_DEGREES_DRAWN:
        raise InputError(f"A plot of the basis has room for r up to {_MOST_DEGREES_DRAWN}. Lower r.")
    blocks = Sampling(basis, stretched=Sampling(basis).has_thin_blocks)
    with figure(path, 0.6 + 0.85 * basis.r) as drawing:
        numpy = optional("numpy", "plot", "A plot")
        panels = drawing.subplots(basis.r, sharex=True, squeeze=False)[:, 0]
        for m, panel in enumerate(panels):
            p = numpy.polynomial.Legendre.basis(m, domain=(0, 1))
            for k in range(basis.q):
                values = p(numpy.array(blocks.fractions(k), float))
                panel.plot(blocks.abscissae(k), values, color=COLOURS[k % len(COLOURS)])
            panel.axhline(0, color="0.8", linewidth=0.5, zorder=0)
            panel.set(ylim=(-1.2, 1.2), yticks=(-1, 0, 1), ylabel=f"$b_{{k{',' * (m > 9)}{m}}}(t)$")
            blocks.mark_edges(panel)
        blocks.label_axis(panels[-1], "t")
