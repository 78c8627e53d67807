"""The figures of the book, drawn with matplotlib. `wu_sched.plot` makes some of them public."""
