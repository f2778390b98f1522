import mpmath
import sympy as sp


def carried_out(expression):
    """`doit` for integrals of polynomials, which is a hundred times quicker."""

    def integrated(f, *limits):
        for x, lower, upper in limits:
            primitive = sp.Poly(f, x).integrate().as_expr()
            f = sp.expand(primitive.subs(x, upper) - primitive.subs(x, lower))
        return f

    return expression.replace(sp.Integral, integrated)


def by_quadrature(expression, digits):
    """`evalf` for single integrals of smooth functions, likewise."""

    def integrated(f, limits):
        with mpmath.workdps(digits):
            return sp.Float(mpmath.quad(sp.lambdify(limits[0], f, "mpmath"), limits[1:]), digits)

    return expression.replace(sp.Integral, integrated)
