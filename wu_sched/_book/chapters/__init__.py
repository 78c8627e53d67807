"""The solvers' ideas in plain Python, exported from chapters 14 to 30."""
