"""The table of the late jobs' prices and dates, which `--explain` prints and a workbook shows.

For each late job there are two offers: a later date that harms nobody, or the due date at a price.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any

from wu_sched._common.notes import option
from wu_sched._common.spelling import called
from wu_sched._common.text import in_columns, series, spoken, up_to_minute
from wu_sched._planner.model.plan import LateReason, Offer, Plan, Price
from wu_sched._planner.wording.sentences import sentence

HEADING = (
    "The dates to offer all hold together. The cost is the rise in late weight if a job is on time",
    "after all. That, and the date if the job alone goes first, hold only for one job at a time:",
)
NONE = "-"
MOST_REASONS = 3  # those of more late jobs read much alike


def breaks_a_promise(plan: Plan, price: Price) -> bool:
    """Whether a job that drops out was promised in the previous plan."""
    return bool(plan.promised[price.dropped].any())


def footnotes(plan: Plan, offers: Sequence[Offer]) -> Iterator[str]:
    """What the marks in the table mean."""
    if any(breaks_a_promise(plan, one.price) for one in offers):
        yield "A job with * was promised in the earlier plan."
    if any((one.price.cost or 0) < 0 for one in offers):
        yield "A cost below 0 is a gain, for which a promise or begun work would be given up."
    if any(one.price.least_cost != one.price.cost for one in offers):
        yield (
            "Where the cost is a range, a plan was found at the higher figure. "
            "A longer search may come closer to the lower one."
        )
    if not all(one.alone.is_proved for one in offers):
        yield "A job that alone goes first might be finished even earlier than was found."
    if not plan.ticked.problem.run_late:
        way = option("run-late")
        yield f"The late jobs are not on the run list. To have them made by these dates, use {way}."


def by_cost(plan: Plan, offers: Iterable[Offer]) -> list[Offer]:
    """The cheapest first. Then come any that go against `keep`, and last those with no price."""

    def rank(offer: Offer) -> tuple[bool, bool, Any]:
        is_against = bool(plan.ticked.problem.keep) and breaks_a_promise(plan, offer.price)
        return offer.price.cost is None, is_against, offer.price.cost or 0

    return sorted(offers, key=rank)


def costs_of(price: Price) -> tuple[Any, Any]:
    """The two ends of the cost. If there is none, a dash says so, or a ? that none was found."""
    if price.cost is None:
        return (NONE if price.status == "impossible" else "?",) * 2
    return price.least_cost, price.cost


def dropping_out(plan: Plan, price: Price, most: int) -> str:
    """The jobs that pay the price. Those that the previous plan promised come first, marked."""

    def label(job: int) -> str:
        return plan.jobs.label(job) + ("*" if plan.promised[job] else "")

    jobs = sorted(price.dropped, key=lambda job: not plan.promised[job])
    return str(series(jobs, most, word=label))


def date_of(time: Any) -> Any:
    """A date to tell a customer."""
    return NONE if time is None else up_to_minute(time)


def price_record(price: Price) -> dict[str, Any]:
    """The fields of a `Promise`, but for its solution."""
    record = price._asdict()
    record["sentence"] = sentence(record.pop("note"))
    del record["least_cost"]
    return record


def offer_record(plan: Plan, offer: Offer) -> dict[str, Any]:
    """The fields of a `Quote`."""
    record, alone = price_record(offer.price), offer.alone
    if offer.date is not None:
        name = plan.jobs.label(offer.price.job)
        record["sentence"] = f"Offer {spoken(date_of(offer.date))} for {name}. {record['sentence']}"
    dates = {"date": offer.date, "earliest": alone.time, "earliest_proved": alone.is_proved}
    return record | dates | {"least_cost": offer.price.least_cost}


def price_table(plan: Plan, offers: Sequence[Offer]) -> Iterator[str]:
    """The lines of a table of the late jobs, the cheapest first."""
    jobs = plan.jobs
    rows: list[tuple[str, ...]] = [
        (
            "Late job",
            "Weight",
            "Date to offer",
            "If alone first",
            "Cost",
            "Drops out",
            "Comes in too",
        )
    ]
    for price, date, alone, _ in by_cost(plan, offers):
        figures = map(spoken, (jobs[price.job].weight, date_of(date), date_of(alone.time)))
        cost = " to ".join(map(spoken, dict.fromkeys(costs_of(price))))
        moves = dropping_out(plan, price, 2), str(jobs.labels(price.added, 2))
        rows.append((jobs.label(price.job), *figures, cost, *moves))
    yield from HEADING
    yield from in_columns(rows, "<>>>><<", 44)
    yield from footnotes(plan, offers)


def explanation(
    plan: Plan, offers: Sequence[Offer], reasons: Iterable[LateReason]
) -> Iterator[str]:
    """The lines that `--explain` adds."""
    told = (sentence(why.note) for why in reasons)
    if not offers:
        yield from chain([""], told)
        way = called("promise")
        yield f"No costs were worked out for these jobs. To learn that of one, use {way}."
        return
    yield from ["", *price_table(plan, offers)]
    refused = [one.price for one in offers if one.price.cost is None]
    overdue = [price.job for price in refused if plan.ticked.is_overdue(price.job)]
    lines = [sentence(price.note) for price in refused if price.job not in overdue]
    if len(offers) <= MOST_REASONS:
        lines = [*told, *lines]
    elif overdue:
        lines.append(f"Past their due dates: {plan.jobs.labels(overdue, len(overdue))}.")
    if lines:
        yield from ["", *dict.fromkeys(lines)]
