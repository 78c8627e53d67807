"""What the book, the solver and the planner all use."""
