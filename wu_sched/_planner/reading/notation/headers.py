"""What a header says: the synonyms of each field, and the units.

A header is reduced to a key before it is looked up, so that one pattern covers all its spellings.
The key is its letters and digits in lower case, without remarks in brackets and without a unit at
its end. A header that is only a unit, such as `Hours`, is its own key.
"""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import filterfalse
from typing import NamedTuple

from wu_sched._planner.reading.notation.durations import UNITS, WORKING_DAYS

WORD = re.compile(r"[^\W_]+")
BRACKETS = re.compile(r"[(\[][^()\[\]]*[)\]]")
HEADER_UNITS = UNITS | {"mmss": UNITS["min"], "hhmm": UNITS["h"]}
CLOCK_FORM = re.compile(r"(?<![^\W\d])(?:([hч]+)[ :.,]?[mм]{2}(?:[ :.,]?[sс]{2})?|m+[ :.,]?ss)\b")
PLAIN_UNITS = {"hours", "hrs", "minutes", "mins", "seconds", "secs", "days", "wd", "часов", "минут"}
MASSES = set(
    "kg kgs kilos kilograms g gram grams lb lbs pounds oz t mt ton tons tonne tonnes "
    "кг г гр т тн тонн".split()
)
OTHER_UNITS = MASSES | set(
    "kwh wh mwh kw mw ah квтч квт energy mm cm km ft metres meters miles m2 m3 мм см км м2 м3 "
    "litres liters pcs pieces qty quantity шт points months month years shifts мес смен "
    "pts feet yd inches mo kj mj смены литр".split()
)
PER = r"\s?(?:/|\bper\b|\bна\b|\bза\b)\s?(?:1 )?"
PIECE_WORDS = "pcs pc piece part unit item ea stk stück шт ед детал".split()
PER_PIECE = re.compile(
    rf"{PER}(?P<noun>{'|'.join(PIECE_WORDS)})|\b(each|apiece)\b|штучн"
    r"|\bper (?!job|order|task|row|line|visit)(?P<other>[^\W\d]{3,})"
)
# Words that change nothing in how a time is read: formats, symbols, and a few more.
PLAIN_WORD = re.compile(
    "[dmyjtдмг]+|[rpdw][ji]?|iso|utc|gmt|local|date|time|дата|время|in|en|в|of|decimal|optional"
    "|from|now|required|planned|est|estimated?|approx|total|net|absolute|hard|план"
)


class Heading(NamedTuple):
    """What a header says."""

    key: str
    unit: Fraction | None  # of time, in seconds
    other: str  # a unit that is not one of time, which shows that the column is something else
    per: Fraction | None  # the unit of time that it divides by, if it may be a rate
    each: str  # what it is for one of, such as "piece"
    rest: str  # the words of its remarks that were not understood


def plain_header(header: str) -> str:
    """A header in lower case, with its words apart and each unit in one spelling."""
    text = re.sub(r"(?i)([km])w[ *·]?h", r"\1wh ", unicodedata.normalize("NFKC", header[:200]))
    text = re.sub(r"(?<![a-z])k[WJ]", lambda m: f"{m[0].lower()} ", text)
    text = re.sub(r"(?i)квт[ *·.⋅-]?ч", "квтч", text)
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", text).casefold().replace("ё", "е")
    return CLOCK_FORM.sub(lambda m: "hhmm" if m[1] else "mmss", WORKING_DAYS.sub("wd", text))


def other_unit(text: str, remarks: list[str], symbol: str) -> str:
    """The unit that a plain header names, if it is not one of time as its `symbol` may be."""
    if symbol in ("m", "м") and re.search("length|distance|длина|метраж", text):
        return symbol
    if symbol or remarks == ["w"]:
        return "" if symbol else "w"
    if odd := re.search(r"(?<=[(\[])(%|\d+[ -]?(min|h|sec|мин)\w*)(?=[ )\]])", text):
        return odd[0]
    words = WORD.findall(re.sub(r"^\w\b", "", text))  # the t of "t in" is a symbol, and no tonne
    return next((word for word in reversed(words) if word in OTHER_UNITS), "")


@lru_cache(maxsize=2**15)
def heading(header: str) -> Heading:
    """Take a header apart."""
    text = plain_header(header)
    words, brackets = WORD.findall(BRACKETS.sub(" ", text)), BRACKETS.findall(text)
    remarks = [w for r in brackets if not re.search(r"\d", r) for w in WORD.findall(r)]
    named = [*([] if words == ["d"] else words[-1:]), *remarks]  # a lone d is the due date
    named += [word for word in words if word in PLAIN_UNITS] + re.findall(
        rf"(\w+)(?:{PER}| each\b)", text
    )
    symbol = next((word for word in named if word in HEADER_UNITS), "")
    if len(words) > 1 and words[-1] in HEADER_UNITS:
        words = words[:-2] if words[-2] in ("in", "в") else words[:-1]
    per = next((UNITS[w] for w in re.findall(rf"{PER}(\w+)", text) if w in UNITS), None)
    other, one = other_unit(text, remarks, symbol), PER_PIECE.search(text)
    each = (one["noun"] or one["other"] or "piece") if one and not per else ""
    said = " ".join([*brackets, *BRACKETS.sub("", text).split(", ")[1:]])
    unknown = (w for w in re.findall(r"[^\W\d]+(?:[-+]\d+)?", said) if w not in HEADER_UNITS)
    rest = "" if other or each else " ".join(filterfalse(PLAIN_WORD.fullmatch, unknown))
    return Heading("".join(words), HEADER_UNITS.get(symbol), other, per, each, rest)


def has_upper_bound(header: str, headers: Sequence[str]) -> bool:
    """Whether another header shows that "min" in this one means the least."""
    upper = re.sub("(?i)min", lambda m: {"Min": "Max", "MIN": "MAX"}.get(m[0], "max"), header)
    return upper != header and upper in headers


# What else a status, a tick or a due date may be of.
NOT_THE_JOB = (
    "material|part|stock|pay|zahlung|financ|invoic|bill|credit|account|customer|client|supplier"
    "|vendor|proof|draw|art|design|cad|file|tool|program|approv|prev|old|next|target"
)


@dataclass(frozen=True, eq=False)
class Vocabulary:
    """The fields of one kind of table, and the headers under which they are found.

    A vocabulary gives each field its patterns, the surest first: `Start` is the release date only
    when there is no `Arrival`. A pattern's place in that list is its rank, and from rank 2 on a
    header is only a guess, which its cells must bear out.
    """

    noun: str  # what a row is
    patterns: Mapping[str, Sequence[str]]
    needed: tuple[str, ...] = ()
    keys: tuple[str, ...] = ()  # under which a JSON object may hold the table
    order: tuple[str, ...] | None = None  # of a table with no header, if there is a custom
    work: str | None = None  # keys that mean processing if they have a unit of time

    @cached_property
    def any_pattern(self) -> re.Pattern[str]:
        """All the patterns, each in a group that names its field and rank."""
        ranked = ((f, r, p) for f, each in self.patterns.items() for r, p in enumerate(each))
        groups = sorted(ranked, key=lambda group: group[1] >= GUESS)
        return re.compile("|".join(f"(?P<{f}_{r}>{p})" for f, r, p in groups))

    @lru_cache(maxsize=2**15)  # noqa: B019 (the few vocabularies are never freed)
    def meaning(self, header: str) -> tuple[str | None, int]:
        """The field that a header names, and its rank: 0 is the surest."""
        key = heading(header).key
        if heading(header).unit and self.work and re.fullmatch(self.work, key):
            return "processing", GUESS
        m = self.any_pattern.fullmatch(key) if key else None
        field, _, rank = str(m.lastgroup).rpartition("_") if m else (None, "", "0")
        is_of_other = re.match(f"(?!customer|client|target)({NOT_THE_JOB})", heading(header).rest)
        if is_of_other and field in ("due", "required", "status", "done"):
            return None, 0
        return field, int(rank)


GUESS = 2  # from this rank on, a header only suggests its field


GUESSED_ORDER = 3  # from this rank on, a release is only the day on which the job became known


def timed(words: str) -> str:
    """A pattern for the words alone or in phrases such as "job ... time" and "date of ..."."""
    before = "job|task|order|est|estimated|planned|(date|time)(of)?|время|дата|момент"
    return f"({before})?({words})(date|time|at|by|on)*s?"


THINGS = "job|task|order|item|product|part|vehicle|заказа?|работ[аы]|задач[аи]|задани[ея]|детал[ьи]"
NAMES = (
    f"({THINGS})?(names?|title|label)|(имя|название|наименование)({THINGS})?",
    THINGS,
    f"({THINGS})?(id|no|nr|number|code)|(номер|код)({THINGS})?|j|i|index",
    "(issue)?key|summary|(wo|workorder|po|so|ticket|issue|visit|session|car)(id|no|nr|number)?",
)
VISIT = "(plugin|session|charging|charge|connection|transaction|parking)"
# Under these a yes means that a job may not be interrupted.
IN_ONE_PIECE = (
    "(is)?(un|non|not)(interrupt([ai]ble|ed)|preempt([ai]ble|ive)|splitt?able|stop)"
    "|no(stops?|interruptions?|preemption|split(ting)?)|(in)?one(piece|go)"
    "|(cannot|cant|donot|dont|mustnot)(be)?(interrupt(ed)?|split|stop(ped)?)"
    "|непрерыв[а-я]+|безперерыв[аов]+|nichtunterbrechbar"
)
# `Priority` is left out on purpose: 1 is often the most important job, but the least weight.
JOBS = Vocabulary(
    "job",
    {
        "release": (
            "(release(date|time)?)?r[ji]?|"
            + timed(
                "released?|arrival|arrives?|ready|available(from)?|earliest(start)?|notbefore"
                "|(поступлени|появлени|прибыти)[ея]|готовност[ьи]|выпуска?|релиза?"
            ),
            timed("start|begin|from|received|начал[оа]|старта?"),
            timed(
                "(materials?|parts?|stock|goods)(available|ready|in|arrival|arrives?|received|eta)"
                "|availability"
                f"|submi(t|tted|ssion)|(en)?queued?|arrived|plug(ged)?in|connect(ed|ion)?|{VISIT}start"
                "|(поступлени[ея]|наличи[ея])(материал[аов]+|заказа)|подачи"
            ),
            timed("ordered|placed|booked|started|receipt|приема") + "|(order|po)date|датазаказа",
            timed("created|creation|opened|entered|создани[ея]|создана?"),
        ),
        "processing": (
            "(processing(time)?)?p[ji]?|"
            "время(выполнения|работы)|(длительность|продолжительность)[а-я]*|"
            + timed("processing|process|proc|duration|dur|execution|обработк[аи]|трудоемкость"),
            timed("length|run|work|service|burst|effort|charging|estimated?")
            + "|(time|hours?)(required|needed)?|время|hrs|minutes|mins|seconds|days|часы|минуты",
            timed("(original|time)estimate|(charging|charge|total|run)duration|exec|charge|cycle")
            + "|est|wd|(est|estimated?|total|std|standard|quoted|labou?r|machine|production)time"
            + "|(hrs|minutes|mins|days)(required|needed)|нормочас[ыов]*|трудо[а-я]+|оценка",
        ),
        "due": (
            "(due(date)?)?d[ji]?|"
            "(крайний|директивный)?срок(сдачи|выполнения|исполнения|окончания)?|"
            + timed("due|deadline|departure|latest(finish|end)|дедлайна?|сдач[аи]|отправлени[ея]"),
            timed("end|finish|until|окончани[ея]|завершени[ея]|конец")
            + "|(required|needed|deliver|delivery|ship)(by|date)",
            timed("(promised?|committed|confirmed)(delivery|ship)?|customerdue|need|want(ed)?")
            + "|(commit|target)(date|end)|date(required|needed)|срок(поставки|отгрузки|готовности)",
            timed(
                "requested(delivery|ship|departure)|delivery|shipping|dispatch|отгрузки|поставки"
                f"|disconnect(ed|ion)?|unplug(ged)?|plug(ged)?out|departed|ended|{VISIT}(end|stop)"
            ),
        ),
        "weight": (
            "(weight)?w[ji]?|"
            "(job|task|order|late)?(weight|value|profit|revenue|reward|penalty)s?(usd|eur|gbp)?"
            "|(вес|ценность|прибыль|выручка|доход|штраф)(работы|заказа|задачи)?(руб)?",
            "price|importance|(стоимость|цена|важность)(руб)?",
        ),
        "name": NAMES,
        "required": ("(is)?(required|mandatory)|must(do)?|обязательн[а-я]+",),
        "interruptible": (
            "(is)?(interrupt[ai]ble|preempt([ai]ble|ive)|splitt?able|paus[ae]+ble)"
            "|(can|may)(be)?(interrupt(ed)?|preempt(ed)?|split|paused?)"
            "|(interruptions?|preemption|split(ting)?)allowed|allow(interruptions?|preemption|split)"
            "|прерываем[а-я]+|можнопрер[ыв]+ать|unterbrechbar",
            IN_ONE_PIECE,
        ),
        "done": (),  # found among the hints
    },
    needed=("processing", "due"),
    keys=("jobs", "tasks", "orders", "data", "items", "rows", "records"),
    work="required|needed|planned|total(?!set).*|std|standard|quoted|budget|labou?r|machine|bench"
    "|production|man|нормо",
)

MACHINES = (
    "ma(s?chin|quin|cchin|szyn|skin)[aeys]*|máquinas?|work(cent(er|re)|station|ctr)|arbeitsplatz"
    "|resource|charger|evse|productionline|chargepoint|станок|станка|машин[аы]|рабочийцентр"
)
# A label or a heading that names a machine.
A_MACHINE = re.compile(
    rf"(?i)\b({MACHINES}|work cent(er|re)|line|station|press|printer|cnc|lathe|saw|kiln|oven|laser"
    r"|robot|mill|drill|presse|anlage|linie|l[ií]nea|ligne|torno|линия|пресс|печь)(?![^\W\d_])"
)
# A header whose times count from the release.
RELATIVE = re.compile(
    r"(?<!not )(relativ\w*|\brel)\b(?! to)|относит"
    r"|\b(after|from|relative to|nach|после) (the )?(?P<origin>arr|rel|order|rece|subm|ank|пост)"
)
# The row's own status, and not that of its payment or its material.
OWN = (
    f"({THINGS}|wo|workorder|so|mo|ticket|issue|line|production|current|system|work|fulfil+ment"
    "|shipping|shipment|delivery|session|sample|case|project|auftrags|bearbeitungs)?"
)

# Some columns hold no field, and still change what the others mean. A column is judged by its
# header, so one that has none of these can say little.
HINTS = Vocabulary(
    "hint",
    {
        "machine": (
            f"(?!{NOT_THE_JOB}).*({MACHINES}|station|equipment|оборудование)(id|no|nr|number|names?|code)?"
            "|(line|cp|processor|printer|press|kiln|oven|furnace|instance|линия)"
            "(id|no|nr|number|names?|code)?",
            "assign(ees?|edto|ed)|operator|technician|tech|worker|employee|owner|responsible|crew"
            "|who|person|staff|engineer|developer|bearbeiter|исполнитель|ответственный",
        ),
        "status": (
            rf"{OWN}(stat(us|ut|o)|estado|[eé]tat|zustand|статус|состояние|状[態态])(code|name|category|заказа)?\d?",
            f"{OWN}(state|stage|phase|situation)|resolution|list(name)?|sectioncolumn"
            "|bucket|column|lage|stand|этап",
            f"(?!{NOT_THE_JOB}).+stat(us|e)",
        ),
        "period": ("t[ji]?|(task)?(p[eé]r[ií]od[eo]?|interval|repeat(s|severy)?|every|период)t?",),
        "unit": ("[a-z]*(unit|uom?)|timeunits|unitof[a-z]+|ед(иница)?(изм[а-я]*|времени)?",),
        "currency": ("(currency|ccy|curr|währung|валюта)(code)?",),
        "revision": ("rev(ision)?|version",),
        "made": (
            "(qty|quantity|pcs|pieces)(made|done|completed?|produced|finished)"
            "|(made|completed?|produced|finished)(qty|quantity|pcs|pieces)",
        ),
        "quantity": (
            "(?!.*(stock|ship|per|scrap|hand|reject|confirm))[a-z]*(qty|quantity)[a-z]*|pcs"
            "|pieces|units|copies|count|(lot|batch)size|menge|stück"
            "|(no|number)of(pieces|parts|units)|кол(ичест)?во(шт)?",
        ),
        "setup": ("(setup|changeover|makeready|teardown|наладка|переналадка)(time)?|времяналадки",),
        "stops": (
            "(?!.*(pay|deliver|ship|invoic|bus)).*"
            "(interrupt|preempt|split|stop|paus|continuous|прерыв|unterbrech).*",
        ),
        "money": (
            "(net|gross|total|sales|contract|order|line|invoice|job)(value|price|amount|total)"
            "|margin|amount|total|sales|fee|eur|usd|gbp|сумма(заказа)?|маржа",
        ),
        "remaining": (
            "(?!bal|budget|amount|stock).*(remaining|left|togo)(work|time|estimate|duration|effort)?"
            "|остаток.*",
        ),
        "spent": ("(time|hours|hrs)?(act|actual|booked|logged|clocked|used)(time|work|todate)?",),
        "revised": ("(revised|new|rescheduled|postponed|updated|новый|новая).*",),
        "done": (
            "(work|time|hours|hrs|min|minutes|days|already)?done(sofar|work|time)?|сделано|выполнено",
            "(time|hours|hrs|min|minutes|days)?(worked|spent)|(is|percent|pct)?(completed?|finished)"
            "|(percent|pct)done|progress|отработано|готово"
            "|actual(finish|end)(date)?|date(done|finished|completed)|(done|finished|completed)(on|at|date)",
        ),
        # Any column of dates or times is kept whole, as it may be the other half of one.
        "time": (".*(date|time|day|hour|дата|время)|(date|time|дата|время).*|ampm",),
    },
)
