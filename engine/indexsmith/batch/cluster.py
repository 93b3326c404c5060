"""The workers of a dask.distributed cluster.

The market is a worker plugin and not a result, which Dask may drop, spill or lose with its last holder. The
scheduler keeps a plugin, and gives it once to each worker that is there or joins later.
"""

from __future__ import annotations

import pickle
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError, Future
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, partial
from importlib.metadata import version
from threading import Lock, Thread
from time import monotonic, sleep
from typing import Any
from uuid import uuid4

from distributed import Client, KilledWorker, SchedulerPlugin, WorkerPlugin, get_worker

from indexsmith.batch.dispatcher import Dispatcher
from indexsmith.batch.running import Done, TaskGroup, Workers, work
from indexsmith.errors import TryLater, UsageError
from indexsmith.market.market import Market

_SCHEDULER_SECONDS = 10
_WORKER_SECONDS = 30
_CHECK_SECONDS = 5  # how often a wait for a result looks whether any worker is left
_FEWEST_LANES = 16  # enough for workers that join later
_DECISIVE = ("indexsmith", "numpy", "pyarrow", "scipy", "clarabel", "exchange-calendars", "distributed")
_SAME_SOFTWARE = "Install the same versions for the scheduler, the workers and this command."

_calculating = Lock()
"""The engine's caches are for one thread. More would gain nothing under the interpreter's lock."""


@contextmanager
def cluster(market: Market, address: str) -> Iterator[Workers]:
    with ExitStack() as last, _connect(address) as client:
        with _translated(address):
            count = _await_workers(client, address)
            for worker, theirs in client.run(_versions).items():
                _compare(worker, theirs, _versions())
            name = f"indexsmith-market-{uuid4().hex}"
            client.register_plugin(_MarketRemover(client.id, name), name)
            client.register_plugin(_HeldMarket(market), name)
        dispatcher = Dispatcher([partial(_carry, client, address, name)] * max(2 * count, _FEWEST_LANES))
        last.callback(dispatcher.close)
        yield dispatcher


def _connect(address: str) -> Any:
    """In a thread, since Dask would wait for ever on a port that is open but silent."""
    client_class: Any = Client
    connected: Future[Any] = Future()

    def connect() -> None:
        try:
            connected.set_result(client_class(address, timeout=_SCHEDULER_SECONDS, set_as_default=False))
        except Exception as error:
            connected.set_exception(error)

    Thread(target=connect, daemon=True).start()
    try:
        return connected.result(_SCHEDULER_SECONDS + 1)
    except OSError:
        remedy = "Check the address, or start one with `dask scheduler`."
        raise TryLater(f"no scheduler answers at {address}.", remedy) from None
    except (ValueError, TypeError) as error:
        cause = f"`{address}` does not serve as a scheduler's address ({error})."
        raise UsageError(cause, "Write it as tcp://HOST:PORT.") from None


@contextmanager
def _translated(address: str) -> Iterator[None]:
    """Dask's failures as ours."""
    try:
        yield
    except ImportError as error:
        raise UsageError(f"the cluster at {address} lacks software: {error}.", _SAME_SOFTWARE) from None
    except KilledWorker:
        cause = f"one worker after another at {address} died on the same indices."
        raise TryLater(cause, "Look at their logs. They may need a higher --memory-limit.") from None
    except (OSError, CancelledError):
        cause = f"the connection to the cluster at {address} was lost."
        raise TryLater(cause, "See that the scheduler and its workers run.") from None


def _await_workers(client: Any, address: str) -> int:
    deadline = monotonic() + _WORKER_SECONDS
    while not (count := len(client.nthreads())):
        if monotonic() > deadline:
            raise TryLater(
                f"the scheduler at {address} has had no worker for {_WORKER_SECONDS} seconds.",
                f"Start one with `dask worker {address}`.",
            )
        sleep(0.2)
    return count


def _carry(client: Any, address: str, name: str, task_groups: Sequence[TaskGroup]) -> list[Done]:
    packed = pickle.dumps(task_groups, pickle.HIGHEST_PROTOCOL)  # or the scheduler too would build the rules
    with _translated(address):
        future = client.submit(_work, name, packed, key=f"indexsmith-{uuid4().hex}")
        while True:
            with suppress(TimeoutError):
                done: list[Done] = future.result(timeout=_CHECK_SECONDS)
                return done
            _await_workers(client, address)


@cache
def _versions() -> dict[str, str]:
    """Of the software that a figure or a message between processes can depend on."""
    return {"Python": "{}.{}".format(*sys.version_info), **{name: version(name) for name in _DECISIVE}}


def _compare(worker: str, theirs: dict[str, str], ours: dict[str, str]) -> None:
    if differing := [name for name in ours if theirs.get(name) != ours[name]]:
        pairs = ", ".join(f"{name} {theirs.get(name)} in place of {ours[name]}" for name in differing)
        raise UsageError(f"the worker {worker} has {pairs}.", _SAME_SOFTWARE)


class _HeldMarket(WorkerPlugin):
    """The market on a worker, which unpacks it when its first tasks come."""

    def __init__(self, market: Market) -> None:
        self.versions = _versions()
        self._market: Market | bytes = pickle.dumps(market, pickle.HIGHEST_PROTOCOL)

    def market(self) -> Market:
        market: Market = pickle.loads(self._market) if isinstance(self._market, bytes) else self._market
        self._market = market
        return market


def _work(name: str, task_groups: bytes) -> list[Done]:
    worker: Any = get_worker()
    if (held := worker.plugins.get(name)) is None:
        raise CancelledError  # its command has ended
    _compare(worker.address, _versions(), held.versions)  # it may have joined after the first check
    with _calculating:
        return [work(held.market(), task_group) for task_group in pickle.loads(task_groups)]


class _MarketRemover(SchedulerPlugin):
    """Takes a market off the cluster when its command ends, even by being killed."""

    def __init__(self, client: str, name: str) -> None:
        self._client, self._name = client, name

    def remove_client(self, scheduler: Any, client: str) -> None:
        if client == self._client:
            scheduler.remove_plugin(self._name)
            if self._name in scheduler.worker_plugins:
                scheduler.loop.add_callback(scheduler.unregister_worker_plugin, None, self._name)
