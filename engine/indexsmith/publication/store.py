"""Reading a store."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, closing, contextmanager
from dataclasses import dataclass
from datetime import date, datetime
from os import PathLike
from pathlib import Path

from indexsmith.batch.results import Results
from indexsmith.calculation.job import Job, Key, State
from indexsmith.checks import CheckedMarket, load_market
from indexsmith.days import Day, iso
from indexsmith.errors import DataError, UsageError, suggest
from indexsmith.market.series import History
from indexsmith.publication import observations
from indexsmith.publication.database import Database
from indexsmith.publication.holds import Approval, Holds, approval_lines
from indexsmith.publication.inputs import Snapshot
from indexsmith.publication.publications import NOW, Publications
from indexsmith.publication.revisions import Revision, RuleArchive, revisions_at
from indexsmith.publication.timestamps import timestamp
from indexsmith.readers.table import Tables
from indexsmith.rulebook import BasketRules, DerivedRules

WAIT = 10.0
"""Seconds to wait for another process to let go of the store."""


@dataclass(frozen=True)
class Restatement:
    when: datetime
    index: str
    variant: str
    first: date
    """The day from which figures were published anew."""
    reason: str
    run: int


@contextmanager
def open_store(path: str | PathLike[str], *, create: bool = False, wait: float = WAIT) -> Iterator[Store]:
    """No lock is held between calls, so a store may stay open while runs write to it."""
    with closing(Database(Path(path), create=create, wait=wait)) as database:
        yield Store(database)


class Store:
    """As it stands, or as it stood after `run`."""

    def __init__(self, database: Database, run: int = NOW) -> None:
        self.database, self.rules, self._run = database, RuleArchive(database), run
        self.holds = Holds(database)

    def as_of(self, moment: datetime | int) -> Store:
        """The store as it stood at a moment, or after the run of that number."""
        return Store(self.database, self._run_at(moment))

    def reading(self) -> AbstractContextManager[None]:
        """One consistent view for several calls. No run can finish meanwhile."""
        return self.database.reading()

    def revisions(self, run: int = NOW) -> dict[Key, Revision]:
        return revisions_at(self.database, min(run, self._run))

    def publications(self, revision: Revision) -> Publications:
        return Publications(self.database, revision.series, revision.key)

    def jobs(self, run: int = NOW) -> list[Job]:
        """Every series with its stored rule and start, parents first."""
        jobs: dict[Key, Job] = {}

        def job(key: Key) -> Job:
            if key not in jobs:
                series = self.rules.load(revisions[key].rule).variant(key[1])
                derived = (rules for rules in series.versions if isinstance(rules, DerivedRules))
                followed = [(i.index or "", i.variant) for rules in derived for i in rules.inputs.values()]
                baskets = (rules for rules in series.versions if isinstance(rules, BasketRules))
                indices = {index for rules in baskets for index in rules.parents}
                stored = (
                    self.rules.load(each.rule) for (id_, _), each in revisions.items() if id_ in indices
                )
                followed += [methodology.first_variant.key for methodology in stored]
                parents = {parent: job(parent) for parent in followed if parent in revisions}
                jobs[key] = Job(series, revisions[key].start, parents)
            return jobs[key]

        with self.reading():
            for key in (revisions := self.revisions(run)):
                job(key)
        return list(jobs.values())

    def market(self, job: Job) -> CheckedMarket:
        """The inputs behind a series."""
        with self.reading():
            return self.market_of(self._revision(job.key).inputs, [job])

    def tables(self) -> Tables:
        """The newest stored copy of each table, with later observations."""
        with self.reading():
            snapshots = self._snapshots()
            sources = {name: each.layout for each in snapshots for name in each.layout.shapes}
            makers = {name: make for each in snapshots for name, make in each.tables().items()}
            later = [
                each
                for each in observations.recorded(self.database)
                if not (layout := sources.get(each.table))
                or not layout.shapes[each.table].fields
                or each.id > layout.observed
                or each.cells.get("date", "") > iso(layout.horizon)
            ]
        file = self.database.place.file
        return observations.appended(Tables(makers, file), later, file)

    def market_of(self, inputs: int, jobs: Iterable[Job]) -> CheckedMarket:
        snapshot = Snapshot(self.database, inputs)
        return load_market(Tables(snapshot.tables(), self.database.place.file), jobs, snapshot.layout.horizon)

    def last_day(self, key: Key) -> Day | None:
        """The last close that a series has reached; None if the store lacks the series."""
        if (revision := self.revisions().get(key)) is None:
            return None
        return revision.last_day if self._run == NOW else int(self.levels(key).days[-1])

    def levels(self, key: Key) -> History:
        return self.publications(self._revision(key)).history(self._run)

    def first_published(self, key: Key) -> Day:
        """The day of a series' first run. The levels before it were filled in by that run."""
        run = self.database.value(
            "SELECT min(opened) FROM editions WHERE series = ?", self._revision(key).series
        )
        return int(Store(self.database, run).levels(key).days[-1])

    def state_before(self, key: Key, day: Day) -> State | None:
        """The latest stored state of a close before a day. If there is none, begin at the job's start."""
        revision = self._revision(key)
        return None if revision.closed else self.publications(revision).state_before(day)

    def results(self, as_of: datetime | int | None = None) -> Results:
        """The figures as they stand, or as they stood at a moment or after the run of that number."""
        with self.reading():
            run = self._run if as_of is None else self._run_at(as_of)
            tables = {key: self.publications(each).tables(run) for key, each in self.revisions(run).items()}
            return Results(tables, approvals=approval_lines(self.holds.approvals(run)))

    def approvals(self) -> list[Approval]:
        return self.holds.approvals(self._run)

    def restatements(self) -> list[Restatement]:
        found = self.database.rows(
            "SELECT time, name, variant, restated_from, reason, opened FROM revisions "
            "JOIN series ON series.id = revisions.series JOIN runs ON runs.id = opened "
            "WHERE restated_from IS NOT NULL AND opened <= ? ORDER BY opened, name, variant",
            self._run,
        )
        return [
            Restatement(datetime.fromisoformat(time), name, variant, date.fromisoformat(first), reason, run)
            for time, name, variant, first, reason, run in found
        ]

    @property
    def synthetic(self) -> bool:
        """Whether any figure comes from a data folder that is marked as synthetic."""
        with self.reading():
            return any(each.layout.synthetic for each in self._snapshots())

    def record(self, table: str, rows: Iterable[Mapping[str, str]]) -> None:
        """Keep rows that then count as part of the data folder's table. A repeated row counts once."""
        with self.database.writing():
            observations.record(self.database, table, rows)

    def with_observations(self, tables: Tables) -> Tables:
        return observations.appended(tables, observations.recorded(self.database), self.database.place.file)

    def _snapshots(self) -> list[Snapshot]:
        """Those behind the current figures, the newest last."""
        snapshots = [Snapshot(self.database, id_) for id_ in {e.inputs for e in self.revisions().values()}]
        return sorted(snapshots, key=lambda each: (each.layout.horizon, each.id))

    def _revision(self, key: Key) -> Revision:
        if key not in (revisions := self.revisions()):
            remedy = suggest(" ".join(key), map(" ".join, revisions)) or "Publish it with `indexsmith run`."
            raise DataError(f"the store has no figures of {' '.join(key)}.", remedy, self.database.place)
        return revisions[key]

    def _run_at(self, as_of: datetime | int) -> int:
        first, last, count = self.database.rows("SELECT min(time), max(time), max(id) FROM runs")[0]
        if isinstance(as_of, int):
            found = self.database.value("SELECT id FROM runs WHERE id = ?", min(as_of, NOW))
            cause = f"the store has no run {as_of}."
        else:
            found = self.database.value("SELECT max(id) FROM runs WHERE time <= ?", timestamp(as_of))
            cause = f"nothing had been published by {timestamp(as_of)}."
        if found is None:
            remedy = f"Its runs are 1, at {first}, to {count}, at {last}." if count else "The store is empty."
            raise UsageError(cause, remedy, self.database.place)
        return int(found)
