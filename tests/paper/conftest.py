import pytest

from symbolic_hybrid.paper import recomputed, reproduction


@pytest.fixture(scope="session")
def work():
    return recomputed.recompute()


@pytest.fixture
def recomputation(work, monkeypatch):
    """Lets `reproduce` start from the shared work. Call it with other work to have that used."""

    def use(other):
        monkeypatch.setattr(reproduction, "recompute", lambda: other)

    use(work)
    return use
