"""Approving the findings for which some days of an index are held."""

from __future__ import annotations

from collections.abc import Collection
from datetime import date

from indexsmith.errors import DataError, suggest
from indexsmith.publication.holds import Approval, HeldFinding
from indexsmith.publication.runs import enter_run
from indexsmith.publication.store import Store


def approve_days(
    store: Store, index: str, variants: Collection[str], first: date, last: date, by: str, reason: str
) -> list[Approval]:
    """The approvals of those days. Repeating an approval changes nothing. No `variants` means all."""

    def is_meant(finding: HeldFinding) -> bool:
        is_of_series = finding.index == index and (not variants or finding.variant in variants)
        return is_of_series and first <= finding.date <= last

    waiting, run = store.holds.waiting(), None
    if findings := list(filter(is_meant, waiting)):
        summary = {"index": index, "from": str(first), "to": str(last), "by": by, "reason": reason}
        run = enter_run(store.database, "approve", summary)
        store.holds.approve(findings, run, by, reason)
    approvals = [
        each for each in store.holds.approvals() if is_meant(each.finding) and run in (None, each.run)
    ]
    if not (findings or approvals):
        days = f"on {first}" if first == last else f"from {first} to {last}"
        name = " ".join([index, *variants])
        raise DataError(
            f"no finding holds {name} {days}.", _remedy(store, index, waiting), store.database.place
        )
    return approvals


def _remedy(store: Store, index: str, waiting: list[HeldFinding]) -> str:
    if own := [each for each in waiting if each.index == index]:
        earliest = min(own, key=lambda each: each.date)
        return f"{index} {earliest.variant} is held on {earliest.date}."
    known = {each.index for each in waiting} | {key[0] for key in store.revisions()}
    if index not in known and (near := suggest(index, known)):
        return near
    return "`indexsmith held` lists what is held. If it follows an index that is held, approve that one."
