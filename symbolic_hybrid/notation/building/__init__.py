"""A syntax tree to a SymPy expression. `reader` walks the tree."""
