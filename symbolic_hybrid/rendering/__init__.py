"""LaTeX, plots and exports."""
