"""The order of the work, with workers that only note what they are asked."""

import threading
from functools import partial

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rubberlife.sweeps.dispatch import Job, WorkerDied, dispatch
from rubberlife.sweeps.ordering import stages
from rubberlife.sweeps.processes import LocalPool

STUDIES = st.lists(st.lists(st.sampled_from("abcdef"), unique=True, max_size=3).map(tuple), min_size=1, max_size=12)


@given(STUDIES, st.booleans())
def test_each_solve_comes_once_and_before_its_forecasts_on_a_worker_that_has_it(keys, one_store):
    solves = {f"study {number}": each for number, each in enumerate(keys)}
    solved, forecasts = [], []
    for stage in stages(solves, one_store):
        before = set(solved) if one_store else set()
        for group in stage:
            at_hand = set(before)
            for step in group:
                if step.solve:
                    assert step.solve in solves[step.study]
                    at_hand.add(step.solve)
                    solved.append(step.solve)
                else:
                    assert at_hand >= set(solves[step.study])
                    forecasts.append(step.study)
    assert sorted(solved) == sorted({key for each in keys for key in each})
    assert sorted(forecasts) == sorted(solves)


@pytest.mark.parametrize(("workers", "solves", "threads"), [(8, 1, [8]), (8, 3, [2] * 3), (2, 9, [4, 4]), (1, 9, [8])])
def test_the_cores_are_shared_among_the_workers_that_have_work(workers, solves, threads):
    assert list(LocalPool(workers, 8, {}).workers(solves).values()) == threads


class Noting:
    def __init__(self, act):
        self.asked, self.act = [], act

    def ask(self, request, threads):
        self.asked.append(request)
        return self.act(self, request)


class Pool:
    def __init__(self, count, act, shares_machine=True):
        self.members, self.shares_machine = [Noting(act) for _ in range(count)], shares_machine

    def workers(self, most):
        return dict.fromkeys(self.members[:most] if self.shares_machine else self.members, 1)

    def interrupt(self):
        pass


def answers_of(pool, groups):
    answers = []
    dispatch(pool, [[Job(partial(int, number), answers.append) for number in group] for group in groups])
    return answers


def test_workers_get_runs_of_neighbours_in_order():
    in_step = threading.Barrier(2, timeout=60)
    pool = Pool(2, lambda worker, request: in_step.wait())
    answers_of(pool, [[number] for number in range(1, 9)])
    assert [worker.asked for worker in pool.members] == [[1, 2, 3, 4], [5, 6, 7, 8]]


def test_a_job_that_kills_twice_fails_alone():
    def act(worker, request):
        if request == 2:
            raise WorkerDied("it died")
        return request

    pool = Pool(2, act)
    answers = answers_of(pool, [[1, 2, 3], [4], [5]])
    assert sorted(each for each in answers if isinstance(each, int)) == [1, 3, 4, 5]
    assert [each.kind for each in answers if not isinstance(each, int)] == ["crash"]
    assert sorted(pool.members[0].asked + pool.members[1].asked) == [1, 2, 2, 3, 4, 5]


def test_the_work_of_a_lost_worker_goes_to_another():
    def act(worker, request):
        if request == 2 and len(pool.members) == 2:
            pool.members.remove(worker)
            raise WorkerDied("it was lost")
        return request

    pool = Pool(2, act, shares_machine=False)
    assert sorted(answers_of(pool, [[1, 2, 3], [4], [5], [6]])) == [1, 2, 3, 4, 5, 6]
    assert len(pool.members) == 1
