"""Groups of tasks sent to other processes in bundles, since one small index is hardly worth a round trip."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from threading import Condition, Thread
from typing import TypeAlias

from indexsmith.batch.running import Done, TaskGroup

Sender: TypeAlias = Callable[[Sequence[TaskGroup]], Sequence[Done]]
"""Has some groups of tasks worked on elsewhere, and waits for them."""

_LARGEST_BUNDLE = 32


class Dispatcher:
    """`Workers` with a thread for each sender. Bundles shrink with the queue, so that all end together."""

    def __init__(self, senders: Sequence[Sender]) -> None:
        self._queue: deque[tuple[TaskGroup, Future[Done]]] = deque()
        self._changed = Condition()
        self._closed = False
        self._threads = [Thread(target=self._serve, args=(each,), daemon=True) for each in senders]
        for thread in self._threads:
            thread.start()

    def submit(self, task_group: TaskGroup) -> Future[Done]:
        future: Future[Done] = Future()
        with self._changed:
            self._queue.append((task_group, future))
            self._changed.notify()
        return future

    def close(self) -> None:
        """Send nothing more, and wait for the senders. End their processes first, so as not to wait long."""
        with self._changed:
            self._closed = True
            self._changed.notify_all()
        for thread in self._threads:
            thread.join()

    def _serve(self, send: Sender) -> None:
        while bundle := self._next_bundle():
            task_groups, futures = zip(*bundle, strict=True)
            try:
                results = send(task_groups)
            except BaseException as error:  # whoever waits for the futures must wake
                for future in futures:
                    future.set_exception(error)
                return
            for future, done in zip(futures, results, strict=True):
                future.set_result(done)

    def _next_bundle(self) -> list[tuple[TaskGroup, Future[Done]]]:
        with self._changed:
            self._changed.wait_for(lambda: self._queue or self._closed)
            if self._closed:
                return []
            size = min(1 + len(self._queue) // (4 * len(self._threads)), _LARGEST_BUNDLE)
            return [self._queue.popleft() for _ in range(size)]
