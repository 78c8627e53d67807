"""From ticks to steps, and back.

A solver counts in steps of some ticks. This page makes its instance, and brings its schedule back
to real time. Both directions stand together, since each choice on the way there must be undone on
the way back.
"""

import numpy as np

from wu_sched._common.arrays import Mask, Ticks, divided, narrow, scaled
from wu_sched._common.kinds import WHOLE
from wu_sched._planner.model.ticks import Ticked
from wu_sched._solver.contract import Instance, are_whole, is_valid


# Rounding has a direction. To keep a schedule valid we round *against* the jobs: releases and
# processing times up, due dates down. Rounding *for* them gives an easier problem, whose optimum is
# a bound on the true one. A job of length zero that was on time must stay so.
def in_steps(ticked: Ticked, hopeful: bool = False) -> Instance:
    """The times for a solver: rounded against the jobs, or for them if `hopeful`."""
    jobs, step = _after_running(ticked), ticked.step
    if step == 1 and not jobs.due.dtype.hasobject and jobs.walls is None:
        return jobs
    release = divided(jobs.release, step, up=not hopeful)
    processing = divided(jobs.processing, step, up=not hopeful)
    due = divided(jobs.due, step, up=hopeful)
    is_free = (jobs.processing == 0) & (jobs.release <= jobs.due)
    due = np.where(is_free, np.maximum(release, due), due)
    jobs = jobs._replace(release=release, processing=processing, due=due)
    if jobs.walls is None:
        return jobs
    walls = divided(jobs.walls, step)
    if not hopeful and np.any(jobs.walls % narrow([step])):
        walls = np.r_[walls, divided(jobs.walls, step, up=True)]
        is_short = (jobs.kinds == WHOLE) & (processing == 1)
        jobs = jobs._replace(processing=processing + is_short)
    return jobs._replace(walls=np.unique(walls))


# A wall that falls within a step becomes two, one at each end of it. No job of two steps or more
# can then touch that step, so a job that must avoid the walls counts as two at least. The hopeful
# instance has each wall at the start of its step: every true schedule, with its starts rounded
# down, is one of that.
#
# The running job is no matter of choice, so no solver sees its work. The other jobs are released
# when it ends.
def running_piece(ticked: Ticked) -> Ticks:
    if (job := ticked.running) is None:
        return np.empty((0, 3), np.int64)
    start = int(ticked.working.release[job])
    return narrow([[job, start, start + int(ticked.working.processing[job])]])


def _after_running(ticked: Ticked) -> Instance:
    jobs = ticked.working
    if (job := ticked.running) is None:
        return jobs
    end = running_piece(ticked)[:, 2]
    release = np.where(jobs.processing > 0, np.maximum(jobs.release, end), jobs.release)
    processing, due = jobs.processing.copy(), jobs.due.copy()
    processing[job] = 0
    if due[job] < release[job]:  # it stays late, however it is rounded
        due[job] = min(due[job], release[job] - 2 * ticked.step)
    return jobs._replace(release=release, processing=processing, due=due)


# A job whose processing time was rounded up has been given too much, by less than one step. Every
# piece is at least a step long, so we can take the surplus off its last piece.
def _trimmed(pieces: Ticks, ticked: Ticked) -> Ticks:
    step, steps = ticked.step, in_steps(ticked).processing
    job, times = pieces[:, 0].astype(np.int64), scaled(pieces[:, 1:], step)
    surplus = scaled(steps[job], step) - ticked.working.processing[job]
    is_last = np.zeros(len(job), bool)
    is_last[len(job) - 1 - np.unique(job[::-1], return_index=True)[1]] = True
    return narrow(np.column_stack([job, times[:, 0], times[:, 1] - surplus * is_last]))


# The solver has checked its own schedule. We have changed it since, so we check it again in real
# time.
def _avoids(breaks: Ticks, pieces: Ticks) -> bool:
    off, on = breaks.T
    ended_before = np.searchsorted(on, pieces[:, 1], "right")
    begun_before = np.searchsorted(off, pieces[:, 2], "left")
    return bool(np.all(ended_before == begun_before))


def real_pieces(ticked: Ticked, on_time: Mask, solved: Ticks) -> Ticks:
    """Rows (job, start, end) in steps as rows in ticks of real time. Some may be of late jobs."""
    pieces = _trimmed(solved, ticked) if ticked.step > 1 else solved
    runs = np.zeros(len(on_time), np.bool_)
    if ticked.problem.run_late:
        runs[pieces[:, 0].astype(np.int64)] = True
    if ticked.running is not None:
        pieces = narrow(np.concatenate([running_piece(ticked), pieces]))
        runs[ticked.running] = True
    is_whole = are_whole(ticked.working, pieces)
    if ticked.axis:
        pieces = ticked.axis.put_back(pieces)
    valid = is_valid(ticked.real, on_time, pieces, runs)
    if not (valid and is_whole and _avoids(ticked.breaks, pieces)):
        raise AssertionError("The schedule failed its check. This is a fault in wu_sched.")
    return pieces


# Two smaller conversions serve the dates for late jobs: of a finished schedule back into steps, and
# of a job's last step into real time.
def pieces_in_steps(ticked: Ticked, pieces: Ticks) -> Ticks:
    """Rows in real time as rows in steps, without those of the running job."""
    job, start, end = pieces[pieces[:, 0] != ticked.running].T
    if ticked.axis:
        start, end = ticked.axis.cut(start), ticked.axis.cut(end)
    return np.column_stack([job, divided(start, ticked.step), divided(end, ticked.step, up=True)])


def real_end(ticked: Ticked, end: int) -> int:
    """The real time at which work ends, if it ends at this working time."""
    last_tick = narrow([[0, end - 1, end]])
    return int(ticked.axis.put_back(last_tick)[-1, 2]) if ticked.axis else end
