"""One file laid on the files that it extends."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from indexsmith.bundle import RULES, shown
from indexsmith.calendar.definition import read_day
from indexsmith.documents import Items, Map, merged, read_document
from indexsmith.documents.schema import conform
from indexsmith.errors import Fault, RuleError, suggest
from indexsmith.rulebook.reader import section

MOST_ANCESTORS = 20

_OWN = ("id", "name", "summary", "extends")  # never inherited, like a variant's codes
_FOLDERS_UP = 3  # an `extends` is looked for beside the file and in the two folders above


@dataclass(frozen=True)
class Inherited:
    document: Map
    faults: tuple[Fault, ...]
    """Against the schema, in the file and its ancestors. The values at fault are not in `document`."""
    calendar_folder: Path
    """That of the file which names the calendar."""
    ancestors: int = 0


class Lineage:
    """Reads each file once. `by_id` finds the file of an index that another extends by its id."""

    def __init__(self, by_id: Callable[[str], Path | None]) -> None:
        self._by_id = by_id
        self._read: dict[Path, Inherited] = {}

    def resolve(self, path: Path, children: tuple[Path, ...] = ()) -> Inherited:
        key = path.resolve()
        if key not in self._read:
            self._read[key] = self._resolve(path, (*children, key))
        return self._read[key]

    def _resolve(self, path: Path, line: tuple[Path, ...]) -> Inherited:
        document = read_document(path, shown(path))
        faults = (*conform(document, "methodology"), *_amendment_faults(document))
        if document.get("extends") is None:
            return Inherited(_laid(Map(), document), faults, path.parent)
        place = document.place("extends")
        try:
            parent_path = self._find(document, path)
            if parent_path.resolve() in line:
                circle = " -> ".join(each.name for each in (*line, parent_path))
                raise RuleError(f"the files extend each other: {circle}.", "Break the cycle.", place)
            parent = self.resolve(parent_path, line) if len(line) <= MOST_ANCESTORS else None
            if parent is None or parent.ancestors >= MOST_ANCESTORS:
                raise RuleError(f"`extends` goes more than {MOST_ANCESTORS} files deep.", "Join some.", place)
        except RuleError as error:
            raise RuleError([*faults, *error.faults]) from None
        folder = path.parent if "calendar" in document else parent.calendar_folder
        return Inherited(
            _laid(parent.document, document), (*parent.faults, *faults), folder, parent.ancestors + 1
        )

    def _find(self, document: Map, child: Path) -> Path:
        name = str(document["extends"])
        file = name if name.endswith((".yaml", ".yml")) else f"{name}.yaml"
        for folder in (*child.resolve().parents[:_FOLDERS_UP], RULES):
            exists = "\0" not in file and len(file) < 250 and (folder / file).is_file()
            if exists and ((folder / file).resolve() != child.resolve() or not self._by_id(name)):
                return folder / file
        if found := self._by_id(name):
            return found
        files = [path.relative_to(RULES).with_suffix("") for path in RULES.rglob("*.yaml")]
        names = [
            file.as_posix() if file.parts[0] == "blocks" else file.name for file in files if not file.suffix
        ]
        raise RuleError(f"there is no `{name}` to extend.", suggest(name, names), document.place("extends"))


def _laid(parent: Map, child: Map) -> Map:
    document = merged(parent.without(*_OWN), child.without("extends"))
    inherited, own = section(parent, "variants"), section(child, "variants")
    if listed := own or inherited:
        document["variants"] = variants = listed.without()
        for name in listed:
            variants[name] = merged(section(inherited, name).without("isin", "alpha"), section(own, name))
    if parent.get("amendments") and child.get("amendments", ()) is not None:
        amendments = [
            *(_overruled(each, child) for each in parent["amendments"]),
            *child.get("amendments", ()),
        ]
        document["amendments"] = Items(document.place("amendments"))
        document["amendments"] += sorted(
            filter(None, amendments), key=lambda each: str(each.get("effective"))
        )
    return document


def _overruled(amendment: Map, child: Map) -> Map | None:
    """An inherited amendment without what the child sets itself; None if nothing of it is left."""
    if not amendment.get("set"):
        return amendment
    rest = amendment.without()
    rest["set"] = _unset(amendment["set"], child)
    return rest if rest["set"] else None


def _unset(changes: Map, child: Map) -> Map:
    rest = changes.without(*child)
    for key in (key for key in changes if isinstance(changes[key], Map) and isinstance(child.get(key), Map)):
        if inner := _unset(changes[key], child[key]):
            rest[key] = inner
    return rest


def _amendment_faults(document: Map) -> list[Fault]:
    faults, latest = list[Fault](), None
    for amendment in (each for each in document.get("amendments") or () if "effective" in each):
        try:
            day = read_day(amendment, "effective")
        except RuleError as error:
            faults += error.faults
            del amendment["effective"]
            continue
        if latest is not None and day < latest:
            cause = "this amendment takes effect before the one above it."
            faults.append(Fault(cause, "List the amendments oldest first.", amendment.place("effective")))
        latest = day
    return faults
