"""The solver: an instance in integers goes in, and a schedule with a proved bound comes out."""
