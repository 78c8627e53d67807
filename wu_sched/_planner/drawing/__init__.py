"""A plan as a chart."""
