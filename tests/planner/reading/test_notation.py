"""Small examples of single steps."""

import math
import re
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from wu_sched._jobs import InputError
from wu_sched._planner.model.jobs import Origin
from wu_sched._planner.model.source import Labelled, Options
from wu_sched._planner.reading.cells import CellError, Column
from wu_sched._planner.reading.notation.cell_reader import native, read_column, read_flag, read_text
from wu_sched._planner.reading.notation.dates import DateReader, by_format, in_zone, named_zone
from wu_sched._planner.reading.notation.durations import days_in, read_duration, units_of_work
from wu_sched._planner.reading.notation.formulas import Constant, parse_formula
from wu_sched._planner.reading.notation.headers import heading
from wu_sched._planner.reading.notation.numbers import (
    NumberReader,
    Spelling,
    are_printed_floats,
    ratio,
    readings,
    witnessed_marks,
)


def test_numbers_and_the_evidence_in_the_table_one_text_two_grammars():
    assert are_printed_floats([Decimal("0.2"), Decimal("0.30000000000000004")])
    assert not are_printed_floats([Decimal("0.2"), Decimal("0.30000000000000001000001")])
    assert readings("$1,234.50") == {".": Decimal("1234.5")}
    assert readings("1 234,5 €") == {",": Decimal("1234.5")}
    assert readings("0,125") == {",": Decimal("0.125")}
    assert readings("16.03.2026") == {}
    assert ratio("1 1/2") == ratio(spelt_out("1½")) == 1.5 and ratio("$ -") == 0


def test_numbers_and_the_evidence_in_the_table_evidence():
    assert witnessed_marks([Column("weight", "", ["1,250", "0,5 h"], None)]) == {","}


def test_numbers_and_the_evidence_in_the_table_day_and_month():
    def column_of(*cells):
        return Column("due", "due", cells, Origin("orders.tsv", "line", range(2, 9)))

    def first_month(*cells):
        spelling = Spelling([column := column_of(*cells)], Options())
        return column.convert(DateReader(lambda m: spelling.day_first(m, []), []))[0].month

    assert first_month("03/04/2026", "25/04/2026") == 4
    assert first_month("03/04/2026", "04/25/2026") == 3
    with pytest.raises(InputError, match="--month-first"):
        first_month("03/04/2026", "05/04/2026")

    def read_column(*cells):
        column = column_of(*cells)
        return column.convert(NumberReader(Spelling([column], Options(), english=""), column, []))

    assert read_column("1,250", "0,5") == [1.25, 0.5]
    assert read_column("1,250", "0.5") == [1250, 0.5]
    with pytest.raises(InputError, match=re.escape("'1,250' may be 1250 or 1.250")):
        read_column("1,250", "7")


def test_units_and_durations():
    for text in ["1:30", "90 min", "1.5h", "1 ч 30 мин", "1h30", "PT1H30M", "0 days 01:30:00"]:
        assert read_duration(text, Fraction) == timedelta(minutes=90), text
    assert read_duration("2:30 PM", Fraction) == timedelta(hours=14.5)
    assert read_duration("3 months", Fraction) is None


def test_units_and_durations_days_of_work():
    assert read_duration("1w 2d", Fraction, units_of_work("8h")) == timedelta(hours=56)
    assert [days_in(text) for text in ["2 h", "2 days", "2 раб. дня"]] == [
        "",
        "days",
        "working days",
    ]


def test_dates_the_day():
    assert rare_day("16 March 2026 14h") == datetime(2026, 3, 16, 14)
    assert rare_day("16 March") is None
    for text in ["Monday, March 16th, 2026", "16-Mar-2026", "16 марта 2026", "2026 Mar 16"]:
        assert worded_day(text) == ("2026", 3, 16), text
    read = DateReader(day_first=lambda _: True, notes=[])
    afternoon = datetime(2026, 3, 16, 13, 30, tzinfo=UTC)
    for text in [
        "2026-03-16T14:30+01:00",
        "16/03/26 1:30 PM UTC",
        "Mon Mar 16 2026 14:30:00 GMT+0100 (Central European Standard Time)",
        "Mon Mar 16 13:30:00 +0000 2026",
        "March 16, 2026 2.30 PM (GMT+1)",
    ]:
        assert read(text) == afternoon, text
    with pytest.raises(CellError, match="cannot be read safely"):
        read("16 Mar 2026 14:30 CET+1")


def test_dates_both_together():
    assert by_format("830", "%H%M") == timedelta(hours=8.5)
    assert by_format("20260316", "%Y%m%d") == date(2026, 3, 16)


def test_dates_time_zones():
    berlin = named_zone("Europe/Berlin")
    assert in_zone(datetime(2026, 3, 29, 3, 30), berlin).utcoffset() == timedelta(hours=2)
    with pytest.raises(CellError, match="clock change"):
        in_zone(datetime(2026, 3, 29, 2, 30), berlin)


def test_what_a_header_says_keys_and_units():
    assert heading("Processing Time (min)")[:2] == ("processingtime", 60)
    assert heading("durationInHours")[:2] == ("duration", 3600)
    assert heading("$d_j$")[:2] == ("dj", None)
    assert heading("energy (kWh)").other == heading("kWhDelivered").other == "kwh"
    assert heading("Charging_Time__hh_mm_ss_")[:3] == ("chargingtime", 3600, "")
    assert heading("Deadline (h after arrival)").rest == "after arrival"


def test_formulas():
    assert parse_formula("due", "2026-05-11 17:00").tree == Constant("2026-05-11 17:00")
    with pytest.raises(InputError, match="a value is missing at the end"):
        parse_formula("due", "[Arrival] +")


def test_typed_values_pythons_own_types():
    assert native(np.float32(0.1)) == 0.1
    assert native(np.datetime64("2026-03-16")) == date(2026, 3, 16)
    assert native(np.datetime64("NaT")) is None


def test_typed_values():
    def typed(*cells, field="due"):
        column = Column(field, field, cells, Origin("", "job", range(len(cells))))
        return read_column(column, Spelling([column], Options()))

    assert typed(3, 4).values.dtype == np.int64
    assert typed(Labelled(2, "h"), Labelled(30, "min"))[1:3] == ((2, 0.5), 3600)
    with pytest.raises(InputError, match="job 1, due: nan is a missing"):
        typed(3, math.nan)
    with pytest.raises(InputError, match="job 1, due: True is not a number"):
        typed(3, True)


def test_typed_values_names_and_flags():
    assert [read_text(cell) for cell in ["007", 7, " ", math.nan]] == ["007", "7", None, None]
    assert [read_flag(cell) for cell in ["Yes", "x", 1, "", "нет"]] == [
        True,
        True,
        True,
        False,
        False,
    ]
