"""Each kind of note has one sentence."""

from wu_sched._planner.wording.planning import OF_PLANNING
from wu_sched._planner.wording.reading import OF_READING
from wu_sched._planner.wording.sentences import TEMPLATES


def test_no_two_kinds_of_note_share_a_name():
    assert len(TEMPLATES) == sum(map(len, (*OF_READING, *OF_PLANNING)))
