"""What a known function is like: its breaks, its singularities, how a kernel separates."""
