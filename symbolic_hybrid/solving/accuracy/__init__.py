"""How far a root is from the true solution, and the basis that brings it near enough."""
