"""Which root stands for which solution of a nonlinear problem."""
