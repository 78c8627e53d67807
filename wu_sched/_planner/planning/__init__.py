"""From a problem to a plan: promises, prices, and the dates of late jobs."""
