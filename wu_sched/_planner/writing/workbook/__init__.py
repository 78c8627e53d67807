"""The workbook to hand out, with the sheets Schedule, Orders, Summary and Prices."""
