"""What to tell the customer.

For each late job there are two answers: a later date that harms nobody, or the due date at a price.
The terminal and the workbook show them in the same way.
"""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, timedelta
from typing import Any

from wu_sched._common.text import series, spoken, to_minute
from wu_sched._planner.model.plan import Date, Offer, Plan, Price

HEADING = (
    "What it costs to have a late job on time, as the rise in late weight,",
    "and the earliest that it can be finished at no cost. Each row stands alone:",
)
NONE = "-"


def breaks_word(plan: Plan, price: Price) -> bool:
    """Whether a job that drops out was promised in the earlier plan."""
    return bool(plan.promised[price.dropped].any())


def footnotes(plan: Plan, offers: Sequence[Offer]) -> Iterator[str]:
    """What the marks in the table mean."""
    if any(breaks_word(plan, price) for price, _ in offers):
        yield "A job with * was promised in the earlier plan."
    if not all(d.is_proved and p.status in ("optimal", "impossible") for p, d in offers):
        yield "A figure with ? is that of the best plan found. It is not proved to be the least."


def by_cost(plan: Plan, offers: Iterable[Offer]) -> list[Offer]:
    """The cheapest first. Then come any that go against `keep`, and last those with no price."""

    def rank(offer: Offer) -> tuple[bool, bool, Any]:
        is_against = bool(plan.ticked.problem.keep) and breaks_word(plan, offer.price)
        return offer.price.cost is None, is_against, offer.price.cost or 0

    return sorted(offers, key=rank)


def cost_of(price: Price) -> Any:
    """The cost as a number, or as text if there is more to say."""
    if price.cost is None:
        return NONE if price.status == "impossible" else "?"
    return price.cost if price.status == "optimal" else f"{spoken(price.cost)}?"


def dropping_out(plan: Plan, price: Price, most: int) -> str:
    """The jobs that pay the price. Those that the earlier plan promised come first, marked."""

    def label(job: int) -> str:
        return plan.jobs.label(job) + ("*" if plan.promised[job] else "")

    jobs = sorted(price.dropped, key=lambda job: not plan.promised[job])
    return str(series(jobs, most, word=label))


# A date is a promise, so it is rounded up to the minute.
def date_of(date: Date) -> Any:
    """The date as a time, or as text if there is more to say."""
    time = NONE if date.time is None else date.time
    if isinstance(time, datetime):
        time = to_minute(time + timedelta(seconds=30, microseconds=-1))
    return time if date.is_proved else f"{spoken(time)}?"
