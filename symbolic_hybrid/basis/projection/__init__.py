"""The fast routes to F and K: exactly, as balls and as decimals."""
