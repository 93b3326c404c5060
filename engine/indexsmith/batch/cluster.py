"""The workers of a dask.distributed cluster."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from typing import Any

from indexsmith.batch.running import Done, Parcel, Workers, work
from indexsmith.errors import TryLater, UsageError
from indexsmith.market.market import Market

_CONNECT_SECONDS = 10


class _Cluster:
    def __init__(self, client: Any, market: Market) -> None:
        self._executor = client.get_executor(pure=False)
        self._market = client.submit(_same, market, pure=False)

    def submit(self, parcel: Parcel) -> Future[Done]:
        future: Future[Done] = self._executor.submit(work, self._market, parcel)
        return future


def _same(market: Market) -> Market:
    return market


@contextmanager
def cluster(market: Market, address: str) -> Iterator[Workers]:
    try:
        from distributed import Client
    except ImportError:
        raise UsageError("--scheduler needs dask.distributed.", "Install the extra `cluster`.") from None
    try:
        client: Any = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except OSError:
        raise TryLater(f"no scheduler answers at {address}.", "Start one with `dask scheduler`.") from None
    with client:
        yield _Cluster(client, market)
