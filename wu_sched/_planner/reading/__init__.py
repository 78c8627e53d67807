"""From a file to jobs.

The solver wants columns of numbers. People have spreadsheets with a title, a total row, decimal
commas and dates. These chapters lead from one to the other, by one rule: never misread in silence.
Where an input can be read in two ways, the reader

1. looks for evidence in the rest of the table;
2. failing that, follows a strong convention and says so in a *note*;
3. where the result looks wrong all the same, adds a *warning* that names the cause and the way out;
4. and where it has nothing to go by, stops with an error that does the same.

Reading goes one way. Each step takes a value and returns a new one, and no step changes what an
earlier one made. So steps can run again: on the first rows, to try an option before it is advised;
without the rows that have a bad cell; and once the working hours have told the length of a working
day.

| Step | Result | Pages |
|---|---|---|
| Bytes | `File` | sources |
| Cells | `Cells`: headers, and columns as they were found | Formats: the table in a file, text,
Python objects, JSON, workbooks |
| Chosen columns and rows | `Chosen`: which column holds which field | Choosing: columns, furniture,
rows |
| Typed values | `Typed`: numbers, durations and dates | Fields: arithmetic, the values of each |
| Jobs | `Jobs` and their `Source`, in a `Table` | Fields: the axis, the table |
| Doubts | warnings | Doubts: about columns, about values, from shapes |
| Advice | only the options that work | The trial |

All the steps share the *notation*, which knows how people write a number, a date or a header, and
the request, which is the user's options, parsed. `read_table` joins the steps. The *companions* of
the jobs, such as breaks and schedules, take the same road.

Each step hands on the notes that it was given, and adds its own. Their words are in the catalogue.
"""
