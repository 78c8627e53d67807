"""Working hours as people write them."""

import pytest

from wu_sched._planner.reading.notation.working_hours import read_hours
from wu_sched._planner.wording.sentences import sentence

SPELLINGS = {
    "Mon-Fri 09:00-17:00": [
        "Mon-Fri 9-5",
        "Mon–Fri 9am–5pm",
        "Monday to Friday, 9 a.m. to 5 p.m.",
        "Mon.-Fri.: 9.00 - 17.00",
        "M-F 9:00-5:00",
        "9-5pm weekdays",
        "Mon, Tues, Wed, Thurs and Fri from 0900 until 1700",
        "mon-fri 9h-17h, weekends closed",
        "daily 9-17; Sat-Sun off",
        "Пн-Пт 9.00-17.00",
        "пн-пт 9-00 - 17-00",
        "Mon-Fri\n9-17",
        "с понедельника по пятницу с 9 до 17",
        "будни с 9 утра до 5 вечера, сб, вс - выходной",
    ],
    "Mon-Fri 08:00-12:00,13:00-17:00": [
        "Mon-Fri 8-12, 1-5",
        "Mon-Fri 8-noon & 1-5pm",
        "Mon-Fri 13-17, 8-12",
        "Mon-Fri 8-12; Mon-Fri 13-17",
        "Mon-Fri 8-5 (lunch 12-1)",
        "пн-пт 8:00–17:00; перерыв на обед с 12 до 13",
    ],
    "Mon-Thu 08:00-17:00; Fri 08:00-13:00": [
        "Mon-Thu 8-17, Fri 8-13",
        "Mon-Thu 8-5 Fri 8-1",
        "8-17 Mon-Thu, 8-13 Fri",
        "Mon-Fri 8-13\nMon-Thu 8-17",
    ],
    "Mon-Sun 08:00-09:00,10:00-12:00": ["10:00-12:00,8:00-9:00"],
    "Mon-Fri 22:00-06:00": ["Mon-Fri 10-6am", "Mon-Fri 22-6", "Mon-Fri 10pm-6am", "Mon-Fri 10pm-6"],
    "Mon-Sun 06:00-02:00": ["06:00-02:00", "6am-2am", "6-02"],
    "Mon-Sun 16:00-24:00": ["4pm-midnight", "16-0"],
    "Mon-Sun 00:00-24:00": ["24/7", "круглосуточно", "0-24", "0h-24h", "00:00-00:00"],
    "Mon-Fri 00:00-24:00": ["Mon-Fri", "Mon-Fri 24h"],
}


@pytest.mark.parametrize(
    ("plain", "text"), [(plain, text) for plain, texts in SPELLINGS.items() for text in texts]
)
def test_spellings(plain, text):
    shifts, [note] = read_hours(text)
    assert shifts == read_hours(plain)[0] and f"Working hours: {plain} (" in sentence(note)


@pytest.mark.parametrize(
    ("text", "other"),
    [
        ("Mon-Fri 8-8", "08:00-20:00"),
        ("Sat 1-5", "13:00-17:00"),
        ("Mon-Fri 09:00-05:00", "09:00-17:00"),
        ("08:00-12:00, 01:00-05:00", "13:00-17:00"),
        ("8-17, 12-13", "lunch 12-13"),
        ("Mon-Fri 8-17; Fri 14-20", "Mon-Thu 08:00-17:00; Fri 14:00-20:00"),
        ("Mon-Fri 8-17; Mon-Fri 12-13", "Mon-Fri 08:00-12:00,13:00-17:00"),
        ("Mon-Fri 8-12; 13-17", "Mon-Fri 08:00-12:00,13:00-17:00"),
    ],
)
def test_doubtful_hours_are_a_question_whose_answer_may_be_added(text, other):
    _, [_, question] = read_hours(text)
    assert question.warns and other in sentence(question)
    [(_, [answer])] = question.ways
    assert read_hours([text, answer]) == read_hours(answer) and len(read_hours(answer)[1]) == 1


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("Mon-Fri 8-17; Fri 8-13", "Mon-Thu 8-17; Fri 8-13"),
        ("Fri 8-13; Mon-Fri 8-17", "Mon-Thu 8-17; Fri 8-13"),
        ("Mon-Fri 8-12, 13-17; Fri 7-13", "Mon-Thu 8-12, 13-17; Fri 7-13"),
        ("Mon-Fri 8-17; Wed 13-17", "Mon-Tue 8-17; Wed 13-17; Thu-Fri 8-17"),
        ("Mon-Fri 8-17; Fri 18-20", "Mon-Thu 8-17; Fri 8-17, 18-20"),
        ("Mon-Fri 6-14; Mon-Fri 13-22", "Mon-Fri 6-22"),
    ],
)
def test_a_later_rule_for_fewer_days_is_an_exception(text, meant):
    assert read_hours(text) == read_hours(meant)
