"""Each search for whole jobs by itself, compiled and plain, against brute force."""

import random

import numpy as np
import pytest
from shops import random_shop, run_alone
from whole_oracle import KINDS, best_weight, sets_on_time, weight_of

from wu_sched._solver.nonpreemptive.checking import check, check_one_way, salvage
from wu_sched._solver.nonpreemptive.fitting import FITS, OVERLOAD
from wu_sched._solver.nonpreemptive.known import Known, Tools
from wu_sched._solver.nonpreemptive.master import search_master
from wu_sched._solver.nonpreemptive.search import tools_at_hand
from wu_sched._solver.nonpreemptive.stretches import search_stretches
from wu_sched._solver.nonpreemptive.tree import Tree
from wu_sched._solver.preemptive.kits import PLAIN, PLAIN_WHOLE

MIXES = [KINDS, KINDS[1:], KINDS[::2], KINDS[:2], (False,)]
SEARCHES = {"tree": lambda *given: Tree(*given).run(), "master": search_master}


@pytest.fixture
def tools():
    tools = tools_at_hand()
    tools.room = 2**26
    return tools


@pytest.mark.parametrize("kinds", MIXES)
@pytest.mark.parametrize("search", SEARCHES)
def test_each_search_proves_the_optimum_alone(tools, search, kinds):
    rng = random.Random(f"{search}{kinds}")
    for _ in range(150):
        case = random_shop(rng, rng.randint(2, 7), kinds, tools)
        best = best_weight(case.rows, case.off)
        for known in run_alone(SEARCHES[search], tools, case.shop):
            assert known.best <= best <= known.bound
        assert known.best == known.bound == weight_of(case.rows, case.real(known.pieces), case.off)


@pytest.mark.parametrize("kinds", MIXES)
def test_the_two_proofs_agree_beyond_brute_force(tools, kinds):
    rng = random.Random(str(kinds))
    for _ in range(40):
        case = random_shop(rng, rng.randint(12, 22), kinds, tools)
        tree, master = (list(run_alone(s, tools, case.shop))[-1] for s in SEARCHES.values())
        assert tree.best == tree.bound == master.best == master.bound
        assert weight_of(case.rows, case.real(master.pieces), case.off) == master.best


@pytest.mark.parametrize("search", SEARCHES)
def test_plain_kernels_give_the_same_schedule(tools, search):
    rng, plain = random.Random(search), Tools(PLAIN, PLAIN_WHOLE, tools.halt, tools.room)
    for _ in range(25):
        shop = random_shop(rng, 7, KINDS, tools).shop
        one, other = (list(run_alone(SEARCHES[search], t, shop))[-1] for t in (tools, plain))
        assert one.pieces.tolist() == other.pieces.tolist()


@pytest.mark.parametrize("kinds", MIXES)
def test_the_check_decides_every_set(tools, kinds):
    rng, answers = random.Random(str(kinds)), set()
    for _ in range(60):
        case = random_shop(rng, 7, kinds, tools)
        fitting, n = sets_on_time(case.rows, case.off), len(case.rows)
        for bits in range(2**n):
            chosen = np.flatnonzero(bits >> np.arange(n) & 1)
            verdict = check_one_way(tools, case.shop, chosen, 5000, backwards=rng.random() < 0.5)
            assert verdict.answer == (FITS if frozenset(chosen.tolist()) in fitting else OVERLOAD)
            weight_of(case.rows, case.real(verdict.pieces), case.off)
            answers.add(verdict.answer)
    assert answers == {FITS, OVERLOAD}


def test_the_check_jumps_over_choices_that_do_not_matter(tools):
    """Thirty clashes with two ways out each, and then one with none."""
    rows = []
    for t in range(0, 300, 10):
        rows += [(t, 3, t + 9, 1, False, False), (t + 2, 1, t + 4, 1, False, False)]
    rows += [(300, 3, 305, 1, False, False), (302, 1, 303, 1, False, False)]
    shop = random_shop(None, 0, (), tools, (rows, [])).shop
    assert check_one_way(tools, shop, np.arange(len(rows)), 40, backwards=False).answer == OVERLOAD
    assert check(tools, shop, np.arange(len(rows) - 2), 40).answer == FITS


def test_stretches_keep_a_schedule_valid_and_improve_it(tools):
    rng, gained = random.Random(0), 0
    for _ in range(30):
        case = random_shop(rng, 40, KINDS, tools)
        known = Known(0, 10**6)
        known.offer(case.shop.tasks, salvage(tools, case.shop, np.arange(len(case.rows))))
        first, steps = known.best, search_stretches(tools, case.shop, known)
        for _ in range(10):
            next(steps)
            assert weight_of(case.rows, case.real(known.pieces), case.off) == known.best >= first
        gained += known.best > first
    assert gained >= 25
