"""From the user's units and calendar to the integers that a solver takes, and back.

`in_ticks` puts the values on a `grid` and cuts the `breaks` out of the time axis, both exactly.
Then ticks become a solver's `steps`, which is exact only if the step divides every time.
"""
