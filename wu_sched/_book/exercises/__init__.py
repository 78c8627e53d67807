"""The exercises: their tasks, the grader, and homework from a seed."""
