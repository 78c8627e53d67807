"""The values that the planner's steps hand each other. None is changed once it is made.

The reader makes `Jobs` and their `Source`. With a calendar and a previous plan they are a
`Problem`, which `time` turns into a `ProblemInTicks`. Planning answers that with a `Plan`.
"""
