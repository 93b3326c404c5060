"""From the contents of the downloads to the edits of each table."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from indexsmith.days import Day, iso
from indexsmith.errors import DataError, Location, UsageError
from indexsmith.importers.contents import Contents
from indexsmith.importers.merge import Edits, merge
from indexsmith.importers.options import Options, Report
from indexsmith.importers.records import Key, Record
from indexsmith.importers.review import review, still_needed
from indexsmith.importers.tables import actions, fx, histories, instruments, matching, members, prices
from indexsmith.importers.tables.listing_currency import listing_currencies
from indexsmith.readers.table import Tables


@dataclass
class Plan:
    """The steps share the options, the folder's tables and the report."""

    options: Options
    tables: Tables
    report: Report
    stored_actions: list[Record] = field(default_factory=list)

    def edits(self, contents: Contents, list_days: dict[str, set[Day]]) -> list[Edits]:
        """The edits to each table, or a DataError with all that speaks against them."""
        if self.options.table == "members":
            edits = self._member_edits(contents, list_days)
        else:
            edits = self._merge(self._history_records(contents))
        found = review(edits, self.tables, self.stored_actions)
        self.report.warnings += [*found.warnings, *(fault for each in edits for fault in each.warnings)]
        if errors := [*found.errors, *(fault for each in edits for fault in each.errors)]:
            raise DataError(errors)
        return edits

    def _history_records(self, contents: Contents) -> dict[str, list[Record]]:
        options, tables, report = self.options, self.tables, self.report
        assigned = histories.assign(contents.histories, options, tables, report)
        self._warn_of_file_names()
        shares = [*assigned.get("prices", ()), *assigned.get("actions", ())]
        files = {record.key.id: record.file for each in contents.action_lists for record in each.records}
        files |= {history.id: history.file for history in shares}
        self.stored_actions = actions.stored_actions(tables, files)
        listings = (
            dict.fromkeys(files, options.currency) if options.currency else listing_currencies(files, tables)
        )
        records = prices.price_and_action_records(
            shares, contents.action_lists, self.stored_actions, listings, report
        )
        if options.table == "actions":
            del records["prices"]
        records["series"] = [
            record
            for each in assigned.get("series", ())
            for record in histories.value_records(each, "series")
        ]
        records["fx"] = fx.rate_records(assigned.get("fx", ()), options, tables, report)
        self._require_some_between(record.key.day for found in records.values() for record in found)
        records = {name: [r for r in found if r.key.day in options.days] for name, found in records.items()}
        if options.currency is None:
            report.warnings += still_needed(list(files), tables)
        elif files:
            values = {"currency": options.currency}
            records["instruments"] = [Record(Key(0, id), values, file, 0) for id, file in files.items()]
        elif options.table != "fx" and not contents.action_lists:
            remedy = "Leave it out, or give `--as prices`, `--as members` or `--as fx`."
            raise UsageError("`--currency` is not for these files", remedy)
        return records

    def _warn_of_file_names(self) -> None:
        """A file's name is a safe id only if the folder knows that id already."""
        for file, id in self.report.ids_from_file_names.items():
            tables = map(self.tables.get, ("instruments", "series"))
            if not any(table is not None and id in table.texts("id")[1] for table in tables):
                cause = f"the file gives no id, so its name is used: `{id}`"
                self.report.warn(cause, "Give `--id` to choose one.", Location(file))

    def _member_edits(self, contents: Contents, list_days: dict[str, set[Day]]) -> list[Edits]:
        options, tables, report = self.options, self.tables, self.report
        dated: Sequence[Day] = [
            *(each.day for each in contents.constituents),
            *(c.day for c in contents.changes),
        ]
        self._require_some_between(dated)
        contents = Contents(
            constituents=[each for each in contents.constituents if each.day in options.days],
            periods=[
                p for p in contents.periods if p.first < options.days.stop and p.last >= options.days.start
            ],
            changes=[each for each in contents.changes if each.day in options.days],
        )
        mentions = contents.mentions()
        ids = matching.match(mentions, matching.stored_instruments(tables), options.matches, report)
        described = instruments.instrument_records(mentions, ids, options, tables, report)
        report.warnings += still_needed([r.key.id for r in described if "currency" not in r.values], tables)
        reference = instruments.reference_records(contents.constituents, ids)
        return [
            members.member_edits(contents, ids, tables.get("members"), list_days, options.on_conflict),
            *self._merge({"instruments": described, "reference": reference}),
        ]

    def _merge(self, records: dict[str, list[Record]]) -> list[Edits]:
        return [
            merge(name, found, self.tables.get(name), self.options.on_conflict)
            for name, found in records.items()
            if found
        ]

    def _require_some_between(self, days: Iterable[Day]) -> None:
        if (days := set(days)) and not any(day in self.options.days for day in days):
            remedy = f"The rows run from {iso(min(days))} to {iso(max(days))}."
            raise DataError("no row lies between `--from` and `--to`", remedy)
