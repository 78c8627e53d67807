"""The reader: from a file, or a table in Python, to jobs and their calendar.

It never plans on a guess. Whatever it comes to doubt has one of three ends.

    The table says it.      We do it, with a `note`. A step that is too late for that raises `Said`
                            with the options that would, and the table is read again under them.
    It could be either.     A `doubt` is a question, whose options are its answers. Reading goes on,
                            so that all can be asked at once, but `solve` and `check` will stop.
    It changes no plan.     A `note`, or nothing. A doubt may also matter only `if_late`.

What cannot be read at all is a `Refusal`. The words for all these are in `wording/reading.py`.

`jobs.py` joins these steps. None changes what an earlier one made, so steps can run again: under
an answer, without the rows that have a bad cell, or once the length of a working day is known.

    formats     bytes or Python objects -> `Cells`, as they were found
    selecting   -> `Chosen`: which column holds which field, and which rows are jobs
    fields      -> `Reading`: the jobs, with their times in one kind and unit
    questions   what else the headers and the values say, or leave open

All the steps share `notation`, which knows how people write a header, a number or a date. Breaks,
overtime and schedules take the same steps, with headers of their own.
"""
