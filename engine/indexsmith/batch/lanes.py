"""Parcels sent to other processes in bundles, since one small index is hardly worth a round trip."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from threading import Condition, Thread
from typing import TypeAlias

from indexsmith.batch.running import Done, Parcel

Carrier: TypeAlias = Callable[[Sequence[Parcel]], Sequence[Done]]
"""Has some parcels worked on elsewhere, and waits for them."""

_LARGEST_BUNDLE = 32


class Lanes:
    """`Workers` with a thread for each carrier. Bundles shrink with the queue, so that all end together."""

    def __init__(self, carriers: Sequence[Carrier]) -> None:
        self._queue: deque[tuple[Parcel, Future[Done]]] = deque()
        self._changed = Condition()
        self._closed = False
        self._threads = [Thread(target=self._serve, args=(each,), daemon=True) for each in carriers]
        for thread in self._threads:
            thread.start()

    def submit(self, parcel: Parcel) -> Future[Done]:
        future: Future[Done] = Future()
        with self._changed:
            self._queue.append((parcel, future))
            self._changed.notify()
        return future

    def close(self) -> None:
        """Send nothing more, and wait for the carriers. End their processes first, so as not to wait long."""
        with self._changed:
            self._closed = True
            self._changed.notify_all()
        for thread in self._threads:
            thread.join()

    def _serve(self, carry: Carrier) -> None:
        while bundle := self._next_bundle():
            parcels, futures = zip(*bundle, strict=True)
            try:
                results = carry(parcels)
            except BaseException as error:  # whoever waits for the futures must wake
                for future in futures:
                    future.set_exception(error)
                return
            for future, done in zip(futures, results, strict=True):
                future.set_result(done)

    def _next_bundle(self) -> list[tuple[Parcel, Future[Done]]]:
        with self._changed:
            self._changed.wait_for(lambda: self._queue or self._closed)
            if self._closed:
                return []
            size = min(1 + len(self._queue) // (4 * len(self._threads)), _LARGEST_BUNDLE)
            return [self._queue.popleft() for _ in range(size)]
