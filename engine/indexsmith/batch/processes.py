"""Local processes, each of which gets the market once."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from multiprocessing import get_context

from indexsmith.batch.running import Done, Parcel, Workers, work
from indexsmith.errors import TryLater
from indexsmith.market.market import Market

_held: list[Market] = []


def _hold(market: Market) -> None:
    _held.append(market)


def _work(parcel: Parcel) -> Done:
    return work(_held[-1], parcel)


class _Pool:
    def __init__(self, executor: ProcessPoolExecutor) -> None:
        self._executor = executor

    def submit(self, parcel: Parcel) -> Future[Done]:
        return self._executor.submit(_work, parcel)


@contextmanager
def local_processes(market: Market, count: int) -> Iterator[Workers]:
    executor = ProcessPoolExecutor(count, get_context("spawn"), _hold, (market,))
    try:
        yield _Pool(executor)
    except BrokenProcessPool:
        remedy = (
            "If memory ran out, use fewer jobs. A script needs `if __name__ == '__main__':` round the call."
        )
        raise TryLater("a worker process ended unexpectedly.", remedy) from None
    finally:
        executor.shutdown(cancel_futures=True)
