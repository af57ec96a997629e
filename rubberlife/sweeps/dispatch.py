"""Hands jobs to workers: neighbours to the same worker and in order, and a second try for a job whose worker died."""

from collections import deque
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any, Protocol

from rubberlife.sweeps.requests import Failure, Request
from rubberlife.sweeps.rows import CRASH

_LOOK_AGAIN = 1.0  # seconds, for workers that have joined


class WorkerDied(Exception):
    """The message says how."""


class Worker(Protocol):
    def ask(self, request: Request, threads: int) -> Any: ...


class Pool(Protocol):
    shares_machine: bool
    """Whether the workers have one store, and one memory to run out of."""

    def workers(self, most: int) -> Mapping[Any, int]:
        """The workers there are now, with the threads of each, when no more than `most` have work."""

    def interrupt(self) -> None:
        """Make every `ask` return soon."""


@dataclass
class Job:
    """`request` is called when the job's turn comes, and gives None if nothing is left to do."""

    request: Callable[[], Request | None]
    finish: Callable[[Any], None]
    deaths: int = 0


Group = deque[Job]


def dispatch(pool: Pool, groups: Iterable[Iterable[Job]]) -> None:
    """The jobs of a group go to one worker, as long as it lives. Answers are handed over in the calling thread."""
    waiting = [jobs for group in groups if (jobs := deque(group))]
    most = len(waiting)
    while waiting:
        # A death may have come from the other workers' use of memory, so the second try has the machine to itself.
        waiting, most = _round(pool, waiting, most), 1


def _round(pool: Pool, groups: list[Group], most: int) -> list[Group]:
    """Returns the groups that were put off."""
    queues = _Queues(groups)
    busy: dict[Future[Any], tuple[Worker, Job]] = {}
    put_off: list[Group] = []
    with ThreadPoolExecutor(len(groups)) as threads:
        try:
            while busy or queues.has_jobs():
                workers = pool.workers(most)
                working = {worker for worker, _ in busy.values()}
                queues.keep_only(working | set(workers))
                for worker in [each for each in workers if each not in working]:
                    while job := queues.next_job(worker):
                        if request := job.request():
                            # The last group that is left gets the cores of the idle workers too.
                            alone = pool.shares_machine and not busy and not queues.has_jobs(apart_from=worker)
                            cores = sum(workers.values()) if alone else workers[worker]
                            busy[threads.submit(worker.ask, request, cores)] = worker, job
                            break
                for future in wait(busy, _LOOK_AGAIN, FIRST_COMPLETED).done:
                    worker, job = busy.pop(future)
                    try:
                        answer = future.result()
                    except WorkerDied as death:
                        job.deaths += 1
                        if job.deaths == 1:
                            queues.begun[worker].appendleft(job)
                            if pool.shares_machine:
                                put_off.append(queues.begun.pop(worker))
                            continue
                        answer = Failure(CRASH, f"{death}, on a second try too")
                    job.finish(answer)
        except BaseException:
            pool.interrupt()
            raise
    return put_off


class _Queues:
    """Work stealing: each worker has a queue of groups, and one that runs out takes the far half of the longest."""

    def __init__(self, groups: list[Group]) -> None:
        self.begun: dict[Worker, Group] = {}
        self._queues: dict[Worker, deque[Group]] = {}
        self._free = [deque(groups)]

    def has_jobs(self, apart_from: Worker | None = None) -> bool:
        """`apart_from` leaves out the group that this worker has begun."""
        begun = (group for worker, group in self.begun.items() if worker is not apart_from)
        return any((*self._free, *self._queues.values(), *begun))

    def keep_only(self, alive: set[Worker]) -> None:
        for worker in [each for each in self._queues if each not in alive]:
            queue = self._queues.pop(worker)
            if rest := self.begun.pop(worker, None):
                queue.appendleft(rest)
            if queue:
                self._free.append(queue)

    def next_job(self, worker: Worker) -> Job | None:
        if not self.begun.get(worker):
            if not self._queues.get(worker):
                self._queues[worker] = self._free.pop() if self._free else self._stolen()
            if not self._queues[worker]:
                return None
            self.begun[worker] = self._queues[worker].popleft()
        return self.begun[worker].popleft()

    def _stolen(self) -> deque[Group]:
        longest = max(self._queues.values(), key=len, default=deque())
        return deque(reversed([longest.pop() for _ in range((len(longest) + 1) // 2)]))
