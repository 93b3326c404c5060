"""The wall clock, for a feed that may fall quiet."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from queue import Empty, Queue
from threading import Thread
from time import time_ns

from indexsmith.market.instants import NEVER, SECOND, Instant

_POLL = 0.02  # seconds
_PATIENCE = SECOND // 2  # for the ticks of a backlog to reach the next interval, before the clock takes over
_BUFFER = 10_000  # lines


def wall_time() -> Instant:
    return time_ns() // 1000


class ClockReading(str):
    """In place of a line: the wall clock has reached `time`."""

    time: Instant


def paced(lines: Iterable[str], due: Callable[[], Instant]) -> Iterator[str]:
    """The lines, with a reading of the clock whenever something is `due` that no tick has brought out.

    It ends once nothing more is due, and not when the lines do.
    """
    queue: Queue[str | Exception] = Queue(_BUFFER)
    Thread(target=_pump, args=(lines, queue), daemon=True).start()
    awaited, since = due(), wall_time()
    while (time := due()) != NEVER:
        now = wall_time()
        if time != awaited:
            awaited, since = time, now
        if now > max(time, since + _PATIENCE):
            reading = ClockReading()
            reading.time = now
            yield reading
            continue
        try:
            line = queue.get(timeout=_POLL)
        except Empty:
            continue
        if isinstance(line, Exception):
            raise line
        yield line


def _pump(lines: Iterable[str], queue: Queue[str | Exception]) -> None:
    try:
        for line in lines:
            queue.put(line)
    except Exception as error:  # raised again in the thread that reads the queue
        queue.put(error)
