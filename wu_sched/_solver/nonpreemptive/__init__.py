"""The solver for instances in which some jobs may not be interrupted."""
