"""What a table says beyond the values of its fields, and what it leaves open."""
