"""Which column holds which field, and which rows are jobs."""
