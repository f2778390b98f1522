"""Other solvers, in double precision. Each returns pairs (t, y). Nothing here uses symbolic_hybrid.

Each is given the cheapest settings that were found to reach the tolerance, and the search for them is not
timed. None is asked for an error estimate.
"""

import contextlib
import tempfile
import warnings


def importing(*names):
    """The modules to load before the clock starts. The first is the peer, which may be missing."""

    def marked(work):
        work.imports = names
        return work

    return marked


@importing("idesolver")
def circuit_by_idesolver():
    """Fewer points, or the default tolerances, do not reach 1e-12."""
    import numpy
    from idesolver import IDESolver

    solver = IDESolver(
        x=numpy.linspace(0, 1, 501),
        y_0=0,
        c=lambda x, y: 1 - 2 * y,
        d=lambda x: -5,
        f=lambda y: y,
        upper_bound=lambda x: x,
        global_error_tolerance=1e-12,
        ode_method="DOP853",
        **dict.fromkeys(("ode_atol", "ode_rtol", "int_atol", "int_rtol"), 1e-13),
    )
    solver.solve()
    return list(zip(solver.x.tolist(), solver.y.tolist(), strict=True))


@importing("voles")
def circuit_by_voles():
    """Its default quadrature, on the least power of two of steps that reaches 1e-15."""
    import numpy
    from voles import solve_VIDE

    x, one = numpy.linspace(0, 1, 513), numpy.ones(513)
    y = solve_VIDE(
        kernel_values=-5 * one,
        a_values=-2 * one,
        g_values=one,
        soln_init_value=0,
        time_step=x[1],
        coll_divs=4,
    )
    return list(zip(x.tolist(), y.tolist(), strict=True))


@importing("voles", "scipy.integrate", "scipy.special")
def abel_by_voles():
    """Five nodes are the most it allows. It reaches about 1e-12 from t = 0.01 on, and 1e-8 at t = 0."""
    import numpy
    from voles import function_solve_VIE_2, radau_iia_nodes

    _, y = function_solve_VIE_2(
        kernel=lambda u: -1 / numpy.sqrt(u),
        g=lambda t: 1.0,
        mesh_breakpoints=numpy.linspace(0, 1, 301) ** 6,
        coll_nodes=radau_iia_nodes(5),
        kernel_singularity={0.0: 0.5},
        return_function=True,
    )
    x = numpy.linspace(0.01, 1, 100)
    return list(zip(x.tolist(), y(x).tolist(), strict=True))


@importing("pycaputo", "pycaputo.fode.caputo", "pycaputo.implicit", "scipy.optimize", "scipy.special")
def relaxation_by_pycaputo():
    """The trapezoidal rule, with its Jacobian. With steeper gradings, rounding keeps it above 1e-8."""
    import numpy
    from pycaputo.controller import make_graded_controller
    from pycaputo.fode.caputo import Trapezoidal
    from pycaputo.stepping import evolve

    steps, grading = 3500, 2.1
    method = Trapezoidal(
        derivative_order=(0.5,),
        control=make_graded_controller(tfinal=1.0, nsteps=steps, r=grading),
        source=lambda t, y: -y,
        source_jac=lambda t, y: -numpy.ones_like(y),
        y0=(numpy.ones(1),),
    )
    return [(float(step.t), step.y.item()) for step in evolve(method, dtinit=steps**-grading) if step.t <= 1]


@importing("jitcdde")
def delay_by_jitcdde():
    """With its compiling, which a user waits for too. It needs a C compiler."""
    from jitcdde import jitcdde, t, y

    solver = jitcdde([-y(0, t - 1)], verbose=False)
    solver.constant_past([1.0])
    with tempfile.TemporaryDirectory() as empty, contextlib.chdir(empty):  # setuptools reads the folder
        solver.compile_C(simplify=False)
    solver.set_integration_parameters(atol=1e-13, rtol=0, first_step=1e-3, min_step=1e-16)
    solver.adjust_diff(1e-13)
    with warnings.catch_warnings(action="ignore"):  # of a step that passes a point, which is interpolated
        return [(k / 4, solver.integrate(k / 4).item()) for k in range(1, 21)]


@importing("scipy", "scipy.integrate")
def bratu_by_scipy():
    """With its Jacobian, on the least power of two of equal steps that reaches 1e-15."""
    import numpy
    from scipy.integrate import solve_bvp

    x = numpy.linspace(0, 1, 2049)
    zero = numpy.zeros_like
    found = solve_bvp(
        lambda x, y: numpy.array([y[1], -numpy.exp(y[0])]),
        lambda left, right: numpy.array([left[0], right[0]]),
        x,
        numpy.zeros((2, x.size)),
        fun_jac=lambda x, y: numpy.array([[zero(x), zero(x) + 1], [-numpy.exp(y[0]), zero(x)]]),
        tol=1e-12,
        max_nodes=10_000,
    )
    return list(zip(found.x.tolist(), found.y[0].tolist(), strict=True))
