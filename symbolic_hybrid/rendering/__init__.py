"""LaTeX, worked solutions, plots and exports."""
