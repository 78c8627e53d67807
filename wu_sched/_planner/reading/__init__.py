"""The reader: from a file, or a table in Python, to jobs and their calendar.

It never misreads in silence. Where an input can be read in two ways, it looks for evidence in the
rest of the table. Failing that, it follows a strong convention and says so in a note, and adds a
warning if the result looks wrong. With nothing to go by, it stops with an error. Warnings and
errors name their cause and the way out, in the words of `wording/reading.py`.

`jobs.py` joins these steps. None changes what an earlier one made, so steps can run again: without
the rows that have a bad cell, or once the length of a working day is known.

    formats     bytes or Python objects -> `Cells`, as they were found
    selecting   -> `Chosen`: which column holds which field, and which rows are jobs
    fields      -> `Reading`: the jobs, with their times in one kind and unit
    warnings    what may have been misread

All the steps share `notation`, which knows how people write a header, a number or a date. Breaks,
overtime and schedules take the same steps, with headers of their own.
"""
