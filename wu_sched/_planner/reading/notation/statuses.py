"""What a status says of its row: that it is open, that it is closed, or something unknown.

The lists need not be complete, since an unknown label is a question. But what is on them is acted
on, so `Ready`, `Paid` and `On hold` are on neither.
"""

import re

from wu_sched._planner.reading.notation.headers import plain_header

CANCELLED = (
    r"cancel+ed|void(ed)?|refunded|withdrawn|storniert|annulée?|(anulad|cancelad|annullat)[oa]"
    r"|geannuleerd|отмен[её]н[аоы]?"
)
FINISHED = (
    r"closed|completed?|done|finished|shipped|delivered|fulfil+ed|collected|picked up"
    r"|(re)?solved|erledigt|fertig|(ab)?geschlossen|(aus)?geliefert|(termin|livr|ferm)ée?"
    r"|(cerrad|terminad|complet[ae][dt]|finalizad|entregad)[oa]|готово|(закрыт|выполнен|заверш[её]н"
    r"|отгружен|выдан)[аоы]?"
)
GONE = r"declined|scrapped|archived|deleted|aborted|abandoned|inactive|won ?t (do|fix)"
CLOSED = re.compile(
    rf"({CANCELLED})\b.*|({FINISHED}|{GONE})( (and|{FINISHED}|{GONE}|paid|invoiced))*"
)
UNSURE = "(on )?hold|skip|exclude|include|refunded"  # as headers, these only may close a row
# What programs write where there is no date yet.
NO_DATE = re.compile(r".*\b(000[01]|1753|1899|1900|1970|9999)\b.*|[0:. ]+")
# What is left to do once the machine is done with a job.
AFTERWARDS = r"pick ?up|collect|ship|di?e?spatch|deliver|transit|invoic|bill|pack"
OPEN = re.compile(
    rf"(not|part(ial|ial+y|ly)?|nicht|teil\w*|не|частично)( yet)? (?!needed|required|wanted|нуж).+"
    rf"|(?!.*({AFTERWARDS}))((re)?open(ed)?|new|to ?do|backlog|queued?|wip|active|started|partial"
    r"|in(complete|progress)|un(fulfilled|shipped|started|finished|assigned|resolved)|released?|rel"
    r"|created|crtd|confirmed|firm|approved|accepted|scheduled|planned|booked|received|logged|next"
    r"|ordered|assigned|submitted|selected|urgent|rush|overdue|late|on (time|track)|at risk|\w+ing"
    r"|(in|en|ready (to|for)) \w+|offen|neu|freigegeben|geplant|pendiente|(abiert|nuev|apert)[oa]"
    r"|ouverte?|nouveau|à faire|нов\w+|открыт\w*|принят\w*|ожида\w+|(в|на) \w+)( .*)?"
)


def words_of(label: str) -> str:
    """A label in lower case, without its marks and numbers."""
    return " ".join(re.findall(r"[^\W\d_]+", label[:200].casefold()))


def is_closed(label: str) -> bool:
    """Whether a label says that nothing is left to do."""
    return bool(CLOSED.fullmatch(words_of(label))) and not re.search(r"[%?]", label)


def is_open(label: str) -> bool:
    """Whether it says that the job is still to be done."""
    return bool(OPEN.fullmatch(words_of(label))) and not is_closed(label)


def is_cancelled(text: str) -> bool:
    """Whether a text, or a remark in brackets in it, begins by calling its job off."""
    pattern = rf"((order|job|customer) )?({CANCELLED})\b"
    return any(re.match(pattern, words_of(part)) for part in text.split("(")[:2])


def closing_flag(header: str) -> bool | None:
    """Whether a yes or a no closes a row under a header such as `Shipped on` or `Active`."""
    words = words_of(plain_header(header))
    words = re.sub(r"^((is|date|order|job) )+|( (on|at|date))+$", "", words)
    if re.fullmatch(f"{CANCELLED}|{FINISHED}|{GONE}|d[ie]spatched|{UNSURE}", words):
        return True
    return False if words in ("active", "open", "include") else None
