"""The equations that are timed, each with a truth that does not come from symbolic_hybrid."""

from collections.abc import Callable
from typing import NamedTuple

from mpmath import mp


class Equation(NamedTuple):
    text: str
    conditions: tuple[str, ...]
    interval: tuple[int, int]
    truth: Callable  # of an mpf
    history: str | None = None
    only_at: tuple[float, ...] = ()  # where the truth is known, if not everywhere

    @property
    def points(self):
        """Equal steps, and some very near the start, where a singular solution is hardest."""
        a, b = self.interval
        shares = (*(k / 16 for k in range(17)), 2**-10, 2**-20, 2**-40)
        return self.only_at or [a + (b - a) * share for share in shares]

    def miss(self, pairs):
        """The largest error among pairs (t, y)."""
        with mp.workdps(120):
            return max(abs(mp.mpf(y) - self.truth(mp.mpf(t))) for t, y in pairs)


def _bratu(t):
    theta = mp.findroot(lambda x: x - mp.sqrt(2) * mp.cosh(x / 4), 1.5)
    return 2 * mp.log(mp.cosh(theta / 4) / mp.cosh((2 * t - 1) * theta / 4))


def _by_steps(t):
    return mp.fsum((k - 1 - t) ** k / mp.factorial(k) for k in range(int(t) + 2))


def _mittag_leffler(t):
    """E_(1/2)(-sqrt(t))."""
    return mp.exp(t) * mp.erfc(mp.sqrt(t))


CIRCUIT = Equation(
    "y' + 2y + 5 int(y(s), s, 0, t) = 1", ("y(0) = 0",), (0, 1), lambda t: mp.exp(-t) * mp.sin(2 * t) / 2
)
BRATU = Equation("y'' + exp(y) = 0", ("y(0) = 0", "y(1) = 0"), (0, 1), _bratu)
ABEL = Equation("y = 1 - int(y(s)/sqrt(t - s), s, 0, t)", (), (0, 1), lambda t: _mittag_leffler(mp.pi * t))
RELAXATION = Equation("caputo(y, 1/2) = -y", ("y(0) = 1",), (0, 1), _mittag_leffler)
DELAY = Equation("y'(t) = -y(t - 1)", ("y(0) = 1",), (0, 5), _by_steps, history="1")
INSEPARABLE = Equation(
    "y = exp(t) - (exp(t + 1) - 1)/(2t + 2) + int(exp(t s) y(s), s, 0, 1)/2", (), (0, 1), mp.exp
)
# These two have no closed form. Each value is from Galerkin solves on two bases that agree.
LOVE = Equation(
    "y(t) - int(0.3 y(s)/(0.3^2 + (t - s)^2), s, -1, 1)/pi = 1",
    (),
    (-1, 1),
    lambda _: mp.mpf("4.35892183951482630351657"),
    only_at=(0,),
)
LIEB_LINIGER = Equation(
    "2 pi y(t) = 1 + 2*0.0283 int(y(s)/(0.0283^2 + (t - s)^2), s, -1, 1)",
    (),
    (-1, 1),
    lambda _: mp.mpf("5.839790336949751097"),
    only_at=(0,),
)
EXAMPLES = {
    "example-1": Equation("example-1", (), (0, 1), mp.exp),
    "example-2": Equation("example-2", (), (0, 1), lambda t: t**2),
}
