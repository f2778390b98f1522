"""B(t), projections and the operational matrices: the paper's Section 2 and its lemma."""

from symbolic_hybrid.analysis.variables import s, t
from symbolic_hybrid.basis.hybrid_basis import HybridBasis

__all__ = ["HybridBasis", "s", "t"]
