"""The reader's notes, questions and ways out in words, one template for each kind.

A question names its cause and its answers. In a template, `{0}` and `{1}` are the note's options,
`{ways:or}` lists those that change the reading, and a name is one of its values, in some style.
"""

QUOTE = "Fill every cell, and put quotes around any that holds the separator."
ROW_NAMES = "Each row has one cell more than the header, so its first was taken for the row's name."
FILES = {
    "encoding": (
        "The text was read as {encoding}. If {sample:shown} is wrong, name the encoding, as in {0}."
    ),
    "keys": "Keys not used: {keys:listed}.",
    "sheet": "Read the sheet {title:shown}, and not {others:listed}.",
    "no operand": "A formula was not applied, as this sheet has no column {names:listed}.",
    "quantity": (
        "{header:shown} was changed, but {work:shown} was not ({rows}), and no formula is known "
        "that makes one of the other. If the work has changed, change that too."
    ),
    "typed days": (
        "A spreadsheet takes a plain number that is typed under {header:shown} for days, and there "
        "is a length of {length:length}. If hours are meant, use {0}."
    ),
    "formats": (
        "Units, currencies, times of 00:00, errors and merged cells are not seen in this kind of "
        "workbook. If it has any, save it as xlsx."
    ),
    "across": "The jobs run across the page, one to a column.",
    "row names": ROW_NAMES,
    "unquoted row names": ROW_NAMES + " If that is wrong, give every column a header.",
    "quote": (
        "{place}: the cell {cell:shown} runs over several lines and seems to hold a job. If its "
        "quotes are stray, remove them."
    ),
    "slipped": (
        "The header has {width} cells, and {rows} a different number, so values may have slipped "
        "into the wrong columns. "
    )
    + QUOTE,
}
NOTATION = {
    "year": "The year of {text:shown} was read as {year}.",
    "old year": (
        "The year of {text:shown} was read as {year}. If that is wrong, write it with four digits."
    ),
    "day first": "{text:shown} was read with the day first; if that is wrong, use {0}.",
    "range": "Of a range such as {text:shown}, a release is the start and a due date the end.",
    "ratio": "{text:shown} was read as a fraction; a date needs its year.",
    "decimal mark": "{text:shown} was read as having a decimal mark; if that is wrong, use {0}.",
    "thousands mark": (
        "{text:shown} was read as having a thousands mark; if that is wrong, use {0}."
    ),
    "hours and minutes": "Durations such as {text:shown} were read as hours and minutes.",
    "minutes and seconds": "Durations such as {text:shown} were read as minutes and seconds.",
    "floats": "Numbers that a program wrote as floats were read to {digits} significant digits.",
    "label": (
        "The column {header:shown} shows its numbers in {label:shown}, which was believed rather "
        "than the header. If that is wrong, change the cells' format."
    ),
}

ROWS = {
    "void row": "Skipped what holds no job ({rows}).",
    "unfilled row": "Skipped what is not filled in yet ({rows}).",
    "text above": "Skipped the text above the table ({rows}).",
    "text below": "Skipped the text below the table ({rows}).",
    "repeated header": "Skipped the repeated header ({rows}).",
    "comment": "Skipped the comment ({rows}).",
    "total row": "Skipped the total row ({rows}).",
    "count of rows": "Skipped the count of rows ({rows}).",
    "heading": "Skipped the heading ({rows}): {labels:few}.",
    "unsure row": (
        "Skipped what may be a job with no values ({rows}): {labels:few}. Fill it in, or use {0}."
    ),
    "count": "{place} was read as a job. If it counts the jobs, delete it.",
    "machine headings": (
        "The headings seem to name several machines ({rows}). Put them in a column, and choose "
        "with {--where}."
    ),
    "twice": (
        "Some rows repeat earlier ones, or are other revisions of them ({rows}). If so, keep only "
        "one of each."
    ),
    "closed heading": "A heading says that its jobs are closed ({rows}). If so, delete them.",
    "kept": (
        "This looks like a total or a comment, but has all that a job has: {rows}. To leave it "
        "out, use {ways:or}."
    ),
    "closed": (
        "Left out {count:of closed row}, with {labels:few} under {header:shown} ({rows}){who}."
    ),
    "status": (
        "Are the rows with {labels:many} under {header:shown} still to be done? If not, use {0}. "
        "If so, use {1}. Each label may have its own answer."
    ),
    "many statuses": (
        "Which rows are still to be done? {header:shown} has {labels:few}. Choose the open ones, "
        "as with {0}."
    ),
    "struck out": "Left out {count:of struck-out row} ({rows}){who}.",
    "struck": (
        "A value is struck out, but its job's name is not ({rows}). Write the right value, or "
        "strike out the whole row."
    ),
    "hidden": (
        "Some jobs are hidden or filtered out ({rows}). To leave them out, use {0}. To plan them "
        "too, use {1}."
    ),
    "hidden rows": "Left out {count:of hidden row} ({rows}){who}.",
    "rows with": "Kept the {kept:,} of {of:,} rows with {cells:listed} under {header:shown}.",
    "rows without": "Kept the {kept:,} of {of:,} rows without {cells:listed} under {header:shown}.",
    "blank rows": (
        "Left out, with nothing under {header:shown}: {rows}. Fill in the cells, or keep these "
        "rows too with another {0}."
    ),
    "incomplete": "Left out {count:of incomplete row} ({rows}){who}.",
    "invalid": "Left out {count:of invalid row} ({rows}){who}. The first fault: {why}",
    "misfit": "Left out what has too many or too few cells ({rows}).",
    "namely": ": {names:listed}",
    "required left out": "Required, but left out: {rows}. Fill in its values.",
    "no jobs": "Every row was left out, so there is nothing to plan.{causes:notes} Is that right?",
}
VALUES = {
    "accepted": "Accepted as read: {names:all}.",
    "lone work": "{header:shown} is the only length of time, so it is taken for the work.",
    "worked out": (
        "The formula for the {field:field} follows from the headers. Give any other with {--set}."
    ),
    "revised": "{header:shown} takes the place of {old:shown} where it is filled in; if not, {2}.",
    "half": "The am and pm under {header:shown} were read with the times to their left.",
    "not before": "No job is released before the start, {start}.",
    "overnight": "A due time before its job's release was read as the next morning ({rows}).",
    "worked again": "The {field:field} was worked out again as {value} ({rows}).",
    "replaced": "{text:shown} as a {field} was read as {value} ({rows}).",
    "used": "Columns used: {uses:all}.",
    "ignored": "Columns not used: {headers:many}.",
    "untitled": "Columns with no header, not used: number {numbers:listed}.",
    "no weight": "No weight column was found: each job counts 1.",
    "unnamed weight": "No weight column was found: each job counts 1. Name one with {0}.",
    "no release": "No release column was found: all jobs start at {start}.",
    "filled": "An empty {field} was read as {value} ({rows}).",
    "filled with now": "A release of now was read as {value} ({rows}).",
    "filled with never": "Read as having no deadline: {rows}.",
    "bare due": "A due date with no time of day means the end of that day.",
    "shared unit": "Times with no unit were taken to be in {unit}; if that is wrong, use {0}.",
    "one unit": "All times were converted to {unit}.",
    "in unit": "The result of {formula:shown} was taken to be in {unit}.",
    "energy unit": (
        "The result of {formula:shown} was taken to be in {unit}. For hours, write the power with "
        "kW."
    ),
    "converted": (
        "In {formula:shown}, the columns keep their units, and need no conversion. Leave the "
        "factor out, or write it with a decimal point if it is meant."
    ),
}


def unused(fault: str, way_out: str = "use {ways:or}") -> str:
    """The template of a question about a column that was not used."""
    return "The column {header:shown} was not used, but " + f"{fault}. If so, {way_out}."


COLUMNS = {
    "machine": unused(
        "it seems to name several machines or people: {labels:few}",
        "plan each by itself, as with {0}",
    ),
    "maybe closed": unused(
        "it may mark rows that are closed, cancelled or not ordered: {labels:few}",
        "leave them out with {0}",
    ),
    "precedes": unused(
        "it may say that some jobs must wait for others, which no plan here ensures",
        "give those jobs a release after the others' due dates",
    ),
    "parents": (
        "The column {header:shown} suggests that some rows only sum up others, so that their work "
        "counts twice: {labels:few}. If so, they must go. Leave them out with {ways:or}."
    ),
    "period": (
        "The column {header:shown} suggests that the tasks repeat ({labels:few}), but each was "
        "planned once. If so, give each repetition a row, with its own release and due date."
    ),
    "stay": (
        "{header:shown} fills the whole time from release to due date in nearly every row, so it "
        "may be the length of a stay, and not the work. For the work, use {ways:or}."
    ),
    "relative": (
        "{header:shown} was read as a point in time, but may count from each job's release. If "
        "so, use {ways:or}."
    ),
    "remark": (
        "In the header {header:shown}, {words:shown} was not understood. If it is a unit, say "
        "which with {ways:or}."
    ),
    "ready": (
        "{header:shown} was read as the release, but may be the day on which a job is finished. To "
        "say which, use {ways:or}."
    ),
    "currency": unused(
        "the weights seem to be in several currencies: {labels:few}", "convert them to one"
    ),
    "stops": unused(
        "it may say which jobs can be interrupted",
        "use {ways:or} if yes means that they can, or else rename it 'No stop'",
    ),
    "empty kinds": "Beside the ticks under {header:shown}, an empty cell was read as no ({rows}).",
    "units": unused(
        "it may hold the units of the work", "write them as h or min. Or use {ways:or}"
    ),
    "mass": "{header:shown} may be a mass, and not what a job is worth. If so, use {0}.",
    "unit price": unused("with the quantity it may be what a job is worth"),
    "pieces": unused("the time in {work:shown} may be for one piece"),
    "setup": unused("it may be a part of the work"),
    "pieces and setup": (
        "The time in {work:shown} may be for one piece of {header:shown}, and may lack "
        "{setup:shown}. If so, use {ways:or}."
    ),
    "time of day": unused("it may be the time of day of {date:shown}"),
    "lost days": unused(
        "{times:shown} may hold only times of day, on different days",
        "the times need their dates. Use {ways:or}",
    ),
    "release": unused("it may say when each job can begin"),
    "candidate": unused("it may be the {field:field}"),
    "rival": unused("it may be the {field:field} rather than {chosen:shown}"),
    "spilt": unused(
        "its {cell:shown} may be the end of the number before it",
        "put quotes around numbers that have a comma",
    ),
    "work left": unused(
        "it may be the work that is left", "give what is done under 'Done'. Or use {ways:or}"
    ),
    "spent": unused("it may be the work that is done"),
    "made": "{header:shown} may count the pieces that are made. If so, use {ways:or}.",
    "no time": (
        "The processing times in {header:shown} seem to be in {unit:unit}, which is not a time. "
        "They need a power or a time for each, or the work is another column. Use {ways:or}."
    ),
    "other unit": (
        "{header:shown} is in {unit}, and the processing times are not. Give the length of one, "
        "as in {ways:or}."
    ),
    "order": (
        "No job is released at 0, and the processing times look like releases. If those two "
        "columns are the other way round, use {ways:or} instead."
    ),
    "overruled": (
        "The column {header:shown} disagrees with {formula}, from which it was made ({rows}). Is "
        "the column right?"
    ),
    "merged": (
        "A merged cell under {header:shown} was counted for each of its rows. If it is their sum, "
        "give each row its own."
    ),
}


def disguised(what: str, way_out: str = "use {ways:or}") -> str:
    """The template of a question about a number that may be a time."""
    opening = "{place}: {cell:shown} was read as a number, but may be"
    return f"{opening} {what}. If so, {way_out}."


BACKWARDS = "A job is due before its release ({rows}). "
DOUBTS = {
    "lost date": disguised("a date that has lost its format"),
    "time stamp": disguised("a date in {unit} since 1970"),
    "date": disguised("a date"),
    "clock time": disguised("a time of day"),
    "day and month": disguised("a day and a month", "write the year too"),
    "all midnight": (
        "Every due time is 00:00, so whole days were taken as meant; if not, use {other}."
    ),
    "some midnight": (
        "Some due times are midnight ({rows}). If the whole day is meant, use {0}; if its start, "
        "{1}."
    ),
    "no date": "The due date {cell} may stand for none ({rows}). If so, use {0}.",
    "half converted": (
        "Some dates are text, as {text:shown} is, and the spreadsheet has converted the others, "
        "perhaps with day and month exchanged: {read:%d %B} may be {other:%d %B}. Read the file "
        "that they came from, or save the sheet as CSV and read that with {order}."
    ),
    "short year": "{text:shown} was read with its year last. If it comes first, use {ways:or}.",
    "short length": (
        "Some durations have seconds and some do not, and those were read as hours and minutes. "
        "Say which they are in the header, with (mm:ss) or (h:mm)."
    ),
    "days": "A day of processing is 24 hours of work.",
    "working days": (
        "A working day was read as 24 hours, since the machine never stops. Give its hours, as in "
        "{0}, or use {1}."
    ),
    "unfit": (
        "{count:,} of {of:of job} cannot be on time even alone ({rows}). Check the unit of the "
        "work ({--unit}){hint} and that the right columns were read ({--columns}). If minutes were "
        "read as hours, use {ways:or}."
    ),
    "also the hours": ", the working hours",
    "backwards": BACKWARDS
    + "Check the dates, and whether day and month were read the right way round.",
    "backwards clock": BACKWARDS + "For the next morning, write 26:00 or give dates.",
    "late start": (
        "Some jobs can begin now ({rows}), but nothing says when that is, so the earliest release, "
        "{start}, was taken. Give the time, as in {0}."
    ),
}

EMPTY = "A break is empty, since it ends as it starts ({rows}). Give it a later end"
CALENDAR = {
    "on breaks": "Breaks: {note}",
    "on overtime": "Overtime: {note}",
    "holidays": "Each date means that whole day.",
    "bare end": "An end date with no time of day means the end of that day.",
    "two days": (
        "Two dates on a line were read as the first and last day of one break. If they are two "
        "holidays, give each a line; if not, head the columns 'start' and 'end'."
    ),
    "empty break": EMPTY + ".",
    "empty day": EMPTY + " or, for a whole day, write the date without a time.",
    "all day": (
        "Overtime with a bare date was read as running round the clock. Give its times of day."
    ),
    "hours": "Working hours: {week} ({total:length} a week).",
    "twelve hours": (
        "The hours {text} were read as {read}, but may be {later}. If so, use {ways:or}."
    ),
    "within": (
        "The hours {text} have no effect, as they lie within others. For a pause, write lunch "
        "{text}. That is {ways:or}."
    ),
    "idle rule": "A rule of the working hours has no effect. If it is a pause, use {0}.",
    "rules add up": (
        "A later rule of the working hours was added to an earlier one that it overlaps. If it "
        "takes its place, use {0}."
    ),
    "rule for all days": (
        "A rule of the working hours names no days, so it holds on all seven. If it is for the "
        "same days as the others, use {0}."
    ),
    "earlier hours": "Those are the hours of the earlier plan.",
    "earlier breaks": "Breaks kept from the earlier plan: {spans:spans}. To start afresh, use {0}.",
    "earlier overtime": "Overtime kept from the earlier plan: {spans:spans}. To drop it, use {0}.",
    "replaced overtime": "The overtime of the earlier plan is replaced: {spans:spans}.",
    "no hours": (
        "The earlier plan's file has not kept its calendar, so this plan would run day and night. "
        "Give the hours ({--working-hours}) and any breaks ({--breaks}) again. It had {ways:or}."
    ),
    "day length": "A day of work is a working day, {day:length}; if not, use {0}.",
    "uneven days": (
        "A working day is {day:length} of work. The days differ in length; confirm or change that "
        "with {0}."
    ),
    "now": "Nothing is scheduled before now, {now:spoken}.",
    "nothing done": "No column says what is done, so all the work is still to do.",
    "finished": "Finished, and counted as on time: {finished:of job}. Begun: {begun:,}.",
    "share": "Under {header:shown}, {whole} is a whole job.",
    "unclear share": "Under {header:shown}, {whole} is a whole job. To be sure, write 100% or 1%.",
    "done days": "A day of work that is done was read as 24 hours. Give its length, as in {0}.",
    "one": (
        "1 under {header:shown} was read as an amount of work. If it means finished, use {0}. If "
        "not, put the unit in the header."
    ),
    "all done": "Going by {header:shown}, every job is finished. Is that right?",
}

WAYS = {
    "choose": "To choose, use {ways:or}.",
    "keep one": "Keep one.",
    "rename": "Rename all but one.",
    "head them": "To mend this, the columns must be headed {fields:listed}.",
    "forms": "Give an order such as p,r,d,w, or names such as weight=Margin.",
    "if meant": "If that is meant, use {ways:or}.",
    "if not": "If not, give its unit with {ways:or}.",
    "give the order": (
        "Give the column order as the file's description has it ({--columns}). The numbers would "
        "fit {ways:or}."
    ),
    "work it out": "To work it out, use {ways:or}.",
    "by the power": "If the work is energy, divide it by the power, as in {ways:or}.",
    "name it": "For the {field:field}, use {ways:or}.",
    "any column": "Any header can be named with {--columns}, and {--set} takes a formula.",
    "may be release": "If a column says when each job can begin, use {ways:or}.",
    "give the start": "Say when work can begin with {--start}. It takes a time, as in {ways:or}.",
    "offsets": "The jobs' times have offsets, so give one here too, or name the zone as in {0}.",
    "not done": "If the column does not say what is done, use {ways:or}.",
    "word for release": (
        "If {words:listed} means that the job can begin at once, use {0}. A date may stand after "
        "the = too."
    ),
    "word for due": (
        "If {words:listed} means no deadline, use {0}. A date may stand after the = too."
    ),
    "skip": "To leave out such rows, use {ways:or}.",
    "open release": "If those jobs can begin at once, use {ways:or}.",
    "open due": "If those jobs have no deadline, use {ways:or}.",
    "open weight": "If those jobs are worth nothing, use {0}; or give another value.",
    "open processing": "To give them a processing time, use {0}.",
    "give the unit": "Put the unit in the header, as in 'Work (h)'. Or use {ways:or}.",
    "unit in formula": "Give the number its unit, as in 2 h. Or use {ways:or}.",
    "say the order": "Use {ways:or}.",
    "one currency": "Convert them all to one currency.",
    "calculate": "Save the file in a spreadsheet.",
    "one order": "Write all dates in one order.",
    "name the mark": "Name the decimal mark with {ways:or}.",
    "name the zone": "Name the zone as in {ways:or}.",
    "pass over the zone": "If all the times are in that one zone, use {ways:or}.",
    "write an offset": (
        "Write an offset such as -06:00, or leave the zone out and use {--timezone}."
    ),
}
OF_READING = (FILES, NOTATION, ROWS, VALUES, COLUMNS, DOUBTS, CALENDAR, WAYS)
