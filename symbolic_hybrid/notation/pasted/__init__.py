"""A whole call of another solver, or a function handle, cut into the texts that state the problem."""
