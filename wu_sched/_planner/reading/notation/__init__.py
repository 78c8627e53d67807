"""How people write headers, numbers, durations, dates, formulas and working hours."""
