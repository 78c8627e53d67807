"""A plan as text, a data frame, CSV, JSON or a workbook."""
