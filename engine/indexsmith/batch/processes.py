"""Local processes, each of which gets the market once."""

from __future__ import annotations

import copyreg
import gc
import io
import multiprocessing
import pickle
import signal
import sys
import threading
import traceback
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from multiprocessing.connection import Connection
from typing import Any

from indexsmith.batch.dispatcher import Dispatcher
from indexsmith.batch.running import Done, Task, TaskGroup, Workers, work
from indexsmith.errors import TryLater
from indexsmith.market.market import Market
from indexsmith.rulebook import Series

_inherited: list[Series] = []
"""In a fork, the series that its parent had built."""


@contextmanager
def local_processes(market: Market, tasks: Sequence[Task], count: int) -> Iterator[Workers]:
    """Forks of this process where that is safe, and else new ones.

    A fork has the rules already. A new process must build each methodology again, which takes longer than
    calculating a day of it.
    """
    forking = _can_fork()
    context = multiprocessing.get_context("fork") if forking else multiprocessing.get_context("spawn")
    series = [task.job.series for task in tasks] if forking else []
    pipes: list[Connection] = []
    with ExitStack() as last, ExitStack() as first:
        for _ in range(count):
            ours, theirs = context.Pipe()
            pipes.append(last.enter_context(ours))
            inherited = (market, series, pipes) if forking else ()
            with theirs:
                process = context.Process(target=_serve, args=(theirs, *inherited), daemon=True)
                process.start()
            first.callback(process.join)
            first.callback(process.kill)
        if not forking:
            _send_market(market, pipes)
        places = {each: place for place, each in enumerate(series)}
        dispatcher = Dispatcher([partial(_carry, pipe, places) for pipe in pipes])
        last.callback(dispatcher.close)
        yield dispatcher


def _can_fork() -> bool:
    """Other systems' libraries do not survive a fork, and nor does a lock that another thread holds."""
    return sys.platform == "linux" and threading.active_count() == 1


@contextmanager
def _noticing_death() -> Iterator[None]:
    try:
        yield
    except (EOFError, OSError):
        raise TryLater(
            "a worker process ended unexpectedly.",
            'If memory ran out, use fewer jobs. A script needs `if __name__ == "__main__":` round the call.',
        ) from None


def _send_market(market: Market, pipes: Sequence[Connection]) -> None:
    packed = pickle.dumps(market, pickle.HIGHEST_PROTOCOL)
    with _noticing_death():
        for pipe in pipes:
            pipe.send_bytes(packed)


def _carry(pipe: Connection, places: Mapping[Series, int], task_groups: Sequence[TaskGroup]) -> list[Done]:
    def by_place(series: Series) -> tuple[Any, ...]:
        return (_inherited_at, (places[series],)) if series in places else series.__reduce__()

    pickler = pickle.Pickler(packed := io.BytesIO(), pickle.HIGHEST_PROTOCOL)
    pickler.dispatch_table = copyreg.dispatch_table | {Series: by_place}
    pickler.dump(task_groups)
    with _noticing_death():
        pipe.send_bytes(packed.getvalue())
        answer: list[Done] | Exception = pipe.recv()
    if isinstance(answer, Exception):
        raise answer
    return answer


def _inherited_at(place: int) -> Series:
    return _inherited[place]


def _serve(
    pipe: Connection,
    market: Market | None = None,
    series: Sequence[Series] = (),
    parents_pipes: Sequence[Connection] = (),
) -> None:
    """A worker's life, which ends when its parent's does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers to Ctrl-C
    gc.freeze()  # a collection would touch, and so copy, all that a fork shares
    gc.set_threshold(50_000, 20, 20)
    _inherited[:] = series
    for each in parents_pipes:
        each.close()
    with suppress(EOFError, OSError):
        market = market or pipe.recv()
        while True:
            pipe.send(_answer(market, pipe.recv_bytes()))


def _answer(market: Market, task_groups: bytes) -> list[Done] | Exception:
    try:
        return [work(market, task_group) for task_group in pickle.loads(task_groups)]
    except Exception as error:
        error.add_note(f"In a worker process:\n{traceback.format_exc()}")
        return error
