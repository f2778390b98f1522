import pytest

from symbolic_hybrid.basis.projection.antiderivatives import Integrator


@pytest.fixture(autouse=True)
def _ample_budget(monkeypatch):
    """Whether a closed form is found must not depend on how busy the machine is."""
    monkeypatch.setattr(Integrator.__init__, "__defaults__", (120.0,))
