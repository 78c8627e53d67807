"""Small examples of single steps."""

from wu_sched._planner.wording.planning import OF_PLANNING
from wu_sched._planner.wording.reading import OF_READING
from wu_sched._planner.wording.sentences import TEMPLATES


def test_from_notes_to_sentences_sentences():
    assert len(TEMPLATES) == sum(map(len, (*OF_READING, *OF_PLANNING)))
