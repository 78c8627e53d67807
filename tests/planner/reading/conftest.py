import pytest

from wu_sched._common.spelling import as_flags


@pytest.fixture(autouse=True)
def messages_name_flags():
    """These tests read the command's words. `check_advice` holds Python's to the same options."""
    with as_flags():
        yield
