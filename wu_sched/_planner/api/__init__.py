"""The public functions and classes: `solve`, `Solution`, `check` and `read_jobs`."""
