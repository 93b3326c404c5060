"""Keys that never reach the rules in force, and holidays that never fall within their calendar."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from indexsmith.documents import Map, merged
from indexsmith.errors import Fault, Location
from indexsmith.rulebook import Methodology, Rules
from indexsmith.rulebook.inheritance import idle_nulls
from indexsmith.rulebook.reader import entries, section

_PROSE = ("section", "interpretation", "about", "symbol")


def _leaves(mapping: Map) -> Iterator[tuple[str, Location]]:
    """The keys that hold a value, and not more keys."""
    for key, value in mapping.items():
        if isinstance(value, Map):
            yield from _leaves(value)
        elif value is not None and key not in _PROSE:
            yield key, mapping.key_place(key)


def overridden_keys(methodology: Methodology, versions: Sequence[Rules], file: str) -> Iterator[Fault]:
    """What a variant sets comes last, so it can hide an amendment. So can a second amendment of one day."""
    document = methodology.document
    written = [document.without("variants", "amendments")]
    written += [section(each.document, "set") for each in methodology.amendments]
    in_force = {place for rules in versions for _, place in _leaves(rules.document)}
    for key, place in (leaf for mapping in written for leaf in _leaves(mapping)):
        if place.file == file and place not in in_force:
            cause = (
                f"`{key}` has no effect: every variant, or another amendment of the same day, sets it too."
            )
            yield Fault(cause, "Set it in one place, or give each variant a parameter to differ in.", place)


def nulls_in_changes(methodology: Methodology, file: str) -> Iterator[Fault]:
    """A null under `set` that removes nothing."""
    document, faults = methodology.document, list[Fault]()
    for amendment in methodology.amendments:
        changes = section(amendment.document, "set")
        faults += idle_nulls(document, changes)
        document = merged(document, changes)
    for _, variant in entries(methodology.document, "variants"):
        faults += idle_nulls(document, section(variant, "set"))
    return (fault for fault in faults if fault.location and fault.location.file == file)


def holidays_never_due(methodology: Methodology) -> Iterator[Fault]:
    """In the calendar file that the rule names, if that is the user's own."""
    name = str(methodology.document["calendar"])
    if not name.endswith((".yaml", ".yml")):
        return
    calendar = methodology.calendars.document(name)
    first, last = (int(str(calendar["valid"][key])[:4]) for key in ("from", "to"))
    for holiday in (*calendar.get("closed", ()), *calendar.get("early_closes", ())):
        spans = [str(span).partition("..") for span in holiday.get("years", [".."])]
        years = [(int(a or first), int((b or last) if dots else a)) for a, dots, b in spans]
        backwards = any(a and b and int(a) > int(b) for a, _, b in spans)
        if backwards or not any(start <= last and first <= end for start, end in years):
            cause = f"`years` has a range that runs backwards, or no year from {first} to {last}."
            yield Fault(cause, "Write a range as `2015..2021`, within `valid`.", holiday.place("years"))
