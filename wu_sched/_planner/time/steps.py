"""From ticks to a solver's steps, and its schedule back to real time."""

from typing import Any

import numpy as np

from wu_sched._common.arrays import Mask, Ticks, divided, narrow, scaled
from wu_sched._common.kinds import ONE_PIECE
from wu_sched._planner.model.ticks import ProblemInTicks
from wu_sched._solver.contract import Instance, is_valid, keeps_kinds


def in_steps(ticked: ProblemInTicks, hopeful: bool = False) -> Instance:
    """The times for a solver: rounded against the jobs, or for them if `hopeful`.

    Rounding against them keeps a schedule valid: releases and processing times go up, and due dates
    down. Rounding for them gives an easier problem, whose optimum is a bound on the true one.

    A wall within a step becomes two, one at each end, and a job that must avoid the walls counts as
    two steps at least, so it cannot touch that step. The hopeful instance has each wall at the
    start of its step: every true schedule, with its starts rounded down, is one of that.
    """
    jobs, step = _after_running(ticked), ticked.step
    if step == 1 and not jobs.due.dtype.hasobject and jobs.walls is None:
        return jobs
    release = divided(jobs.release, step, up=not hopeful)
    processing = divided(jobs.processing, step, up=not hopeful)
    due = divided(jobs.due, step, up=hopeful)
    is_empty = (jobs.processing == 0) & (jobs.release <= jobs.due)  # and must stay on time
    due = np.where(is_empty, np.maximum(release, due), due)
    jobs = jobs._replace(release=release, processing=processing, due=due)
    if jobs.walls is None:
        return jobs
    walls = divided(jobs.walls, step)
    if not hopeful and np.any(jobs.walls % narrow([step])):
        walls = np.r_[walls, divided(jobs.walls, step, up=True)]
        is_short = (jobs.kinds == ONE_PIECE) & (processing == 1)
        jobs = jobs._replace(processing=processing + is_short)
    return jobs._replace(walls=np.unique(walls))


def running_piece(ticked: ProblemInTicks, job: int) -> Ticks:
    """The one row (job, start, end) of the running job, in working time."""
    start = int(ticked.working.release[job])
    return narrow([[job, start, start + int(ticked.working.processing[job])]])


def _after_running(ticked: ProblemInTicks) -> Instance:
    """The jobs without the running job's work, which is no choice. The others wait for its end."""
    jobs = ticked.working
    if (job := ticked.running) is None:
        return jobs
    end = running_piece(ticked, job)[:, 2]
    release = np.where(jobs.processing > 0, np.maximum(jobs.release, end), jobs.release)
    processing, due = jobs.processing.copy(), jobs.due.copy()
    processing[job] = 0
    if due[job] < release[job]:  # it stays late, however it is rounded
        due[job] = min(due[job], release[job] - 2 * ticked.step)
    return jobs._replace(release=release, processing=processing, due=due)


def _trimmed(pieces: Ticks, ticked: ProblemInTicks) -> Ticks:
    """Steps as ticks. What rounding added to a job, less than a step, comes off its last piece."""
    step, steps = ticked.step, in_steps(ticked).processing
    job, times = pieces[:, 0].astype(np.int64), scaled(pieces[:, 1:], step)
    surplus = scaled(steps[job], step) - ticked.working.processing[job]
    is_last = np.zeros(len(job), bool)
    is_last[len(job) - 1 - np.unique(job[::-1], return_index=True)[1]] = True
    return narrow(np.column_stack([job, times[:, 0], times[:, 1] - surplus * is_last]))


def _avoids(breaks: Ticks, pieces: Ticks) -> bool:
    """Whether no piece meets a break."""
    if not len(breaks):
        return True
    off, on = breaks.T
    ended_before = np.searchsorted(on, pieces[:, 1], "right")
    begun_before = np.searchsorted(off, pieces[:, 2], "left")
    return bool(np.all(ended_before == begun_before))


def real_pieces(ticked: ProblemInTicks, on_time: Mask, solved: Ticks) -> Ticks:
    """Rows (job, start, end) in steps as rows in ticks of real time. Some may be of late jobs.

    The solver has checked its schedule, but it is changed here, so it is checked again.
    """
    pieces = _trimmed(solved, ticked) if ticked.step > 1 else solved
    runs = np.zeros(len(on_time), np.bool_)
    if ticked.problem.run_late:
        runs[pieces[:, 0].astype(np.int64)] = True
    if ticked.running is not None:
        pieces = narrow(np.concatenate([running_piece(ticked, ticked.running), pieces]))
        runs[ticked.running] = True
    is_unbroken = keeps_kinds(ticked.working, pieces)
    if ticked.axis:
        pieces = ticked.axis.put_back(pieces)
    valid = is_valid(ticked.real, on_time, pieces, runs)
    if not (valid and is_unbroken and _avoids(ticked.breaks, pieces)):
        raise AssertionError("The schedule failed its check. This is a fault in wu_sched.")
    return pieces


def step_at(ticked: ProblemInTicks, moment: Any) -> int:
    """The first step of working time that is not before a moment in the user's units."""
    ticks = narrow([ticked.time.ticks(moment)])
    return -(-int((ticked.axis.cut(ticks) if ticked.axis else ticks)[0]) // ticked.step)


def real_end(ticked: ProblemInTicks, end: int) -> int:
    """The real time at which work ends, if it ends at this working time."""
    last_tick = narrow([[0, end - 1, end]])
    return int(ticked.axis.put_back(last_tick)[-1, 2]) if ticked.axis else end
