"""The solver for jobs that may be interrupted."""
