"""B(t), projections and the operational matrices: the paper's Section 2 and its lemma."""
