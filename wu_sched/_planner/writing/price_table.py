"""The table of the late jobs' prices and dates, which `--explain` prints and a workbook shows.

For each late job there are two offers: a later date that harms nobody, or the due date at a price.
"""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, timedelta
from itertools import chain
from typing import Any

from wu_sched._common.spelling import called
from wu_sched._common.text import in_columns, series, spoken, to_minute
from wu_sched._planner.model.plan import EarliestDate, LateReason, Offer, Plan, Price
from wu_sched._planner.wording.sentences import sentence

HEADING = (
    "What it costs to have a late job on time, as the rise in late weight,",
    "and the earliest that it can be finished at no cost. Each row stands alone:",
)
NONE = "-"
MOST_REASONS = 3  # those of more late jobs read much alike


def breaks_a_promise(plan: Plan, price: Price) -> bool:
    """Whether a job that drops out was promised in the previous plan."""
    return bool(plan.promised[price.dropped].any())


def footnotes(plan: Plan, offers: Sequence[Offer]) -> Iterator[str]:
    """What the marks in the table mean."""
    if any(breaks_a_promise(plan, price) for price, _ in offers):
        yield "A job with * was promised in the earlier plan."
    if not all(d.is_proved and p.status in ("optimal", "impossible") for p, d in offers):
        yield "A figure with ? is that of the best plan found. It is not proved to be the least."


def by_cost(plan: Plan, offers: Iterable[Offer]) -> list[Offer]:
    """The cheapest first. Then come any that go against `keep`, and last those with no price."""

    def rank(offer: Offer) -> tuple[bool, bool, Any]:
        is_against = bool(plan.ticked.problem.keep) and breaks_a_promise(plan, offer.price)
        return offer.price.cost is None, is_against, offer.price.cost or 0

    return sorted(offers, key=rank)


def cost_of(price: Price) -> Any:
    """The cost as a number, or as text if there is more to say."""
    if price.cost is None:
        return NONE if price.status == "impossible" else "?"
    return price.cost if price.status == "optimal" else f"{spoken(price.cost)}?"


def dropping_out(plan: Plan, price: Price, most: int) -> str:
    """The jobs that pay the price. Those that the previous plan promised come first, marked."""

    def label(job: int) -> str:
        return plan.jobs.label(job) + ("*" if plan.promised[job] else "")

    jobs = sorted(price.dropped, key=lambda job: not plan.promised[job])
    return str(series(jobs, most, word=label))


def date_of(date: EarliestDate) -> Any:
    """The date as a time, rounded up since it is a promise, or as text if there is more to say."""
    time = NONE if date.time is None else date.time
    if isinstance(time, datetime):
        time = to_minute(time + timedelta(seconds=30, microseconds=-1))
    return time if date.is_proved else f"{spoken(time)}?"


def price_table(plan: Plan, offers: Sequence[Offer]) -> Iterator[str]:
    """The lines of a table of the late jobs, the cheapest first."""
    jobs = plan.jobs
    rows: list[tuple[str, ...]] = [
        ("Late job", "Weight", "Earliest", "Cost", "Drops out", "Comes in too")
    ]
    for price, date in by_cost(plan, offers):
        figures = map(spoken, (jobs[price.job].weight, date_of(date), cost_of(price)))
        moves = dropping_out(plan, price, 2), str(jobs.labels(price.added, 2))
        rows.append((jobs.label(price.job), *figures, *moves))
    yield from HEADING
    yield from in_columns(rows, "<>>><<", 44)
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
    refused = [price for price, _ in offers if price.cost is None]
    overdue = [price.job for price in refused if plan.ticked.is_overdue(price.job)]
    lines = [sentence(price.note) for price in refused if price.job not in overdue]
    if len(offers) <= MOST_REASONS:
        lines = [*told, *lines]
    elif overdue:
        lines.append(f"Past their due dates: {plan.jobs.labels(overdue, len(overdue))}.")
    if lines:
        yield from ["", *dict.fromkeys(lines)]
