"""The book: the code of its chapters, and its figures, widgets, playground and exercises.

Lawler's algorithm itself, chapters 1 to 12, is public: `wu_sched.lawler`.
"""
