import pytest
from advice import MOST_READINGS, check_advice, is_small, remember_spellings

from wu_sched._planner.reading import jobs
from wu_sched._solver.compiling import wait_for
from wu_sched._solver.nonpreemptive.driver import KERNEL_SETS


@pytest.fixture(scope="session", autouse=True)
def compiled_engine():
    """Tests see the compiled engine, whatever ran before. Cold starts get their own processes."""
    assert wait_for(KERNEL_SETS)
    return KERNEL_SETS[0].kernels


@pytest.fixture(autouse=True)
def advice_is_run(monkeypatch):
    """Whatever a test reads, each option that the reader then names is run on the whole input."""
    readings, read = [], jobs.from_content

    def watched(source, request):
        readings.append((source, request.options))
        return read(source, request)

    monkeypatch.setattr(jobs, "from_content", watched)
    remember_spellings(monkeypatch)
    yield
    monkeypatch.undo()
    remember_spellings(monkeypatch)
    for source, options in readings[:MOST_READINGS]:
        if is_small(source):
            check_advice(source, options)
