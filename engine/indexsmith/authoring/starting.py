"""A new rule and its test file, from the bundled templates."""

from __future__ import annotations

import os.path
import re
from pathlib import Path
from string import Template

from indexsmith.bundle import ROOT, RULES, SCHEMAS
from indexsmith.documents.schema import load_schema
from indexsmith.errors import Location, RuleError, UsageError, suggest
from indexsmith.rulebook import catalogue_paths

KINDS = ("basket", "derived")


def start_rule(id_: str, kind: str, folder: Path) -> tuple[Path, Path]:
    if kind not in KINDS:
        raise UsageError(f"there is no kind of index `{kind}`.", suggest(kind, KINDS))
    if not re.fullmatch(load_schema("methodology.schema.json")["properties"]["id"]["pattern"], id_):
        plain = "-".join(re.findall("[a-z0-9]+", Path(id_).name.lower().removesuffix(".yaml")))[:100]
        remedy = (
            f"Use small letters, digits and hyphens, as in `{plain or 'my-index'}`. --out names the folder."
        )
        raise UsageError(f"`{id_}` cannot be an id.", remedy)
    if id_ in catalogue_paths():
        remedy = f"Choose another id. To build on that index, write `extends: {id_}` in your rule."
        raise UsageError(f"`{id_}` is an index of the catalogue.", remedy)
    rule, test = folder / f"{id_}.yaml", folder / f"{id_}.test.yaml"
    for path in (path for path in (rule, test) if path.exists() or path.is_symlink()):
        remedy = "Nothing was written. Choose another id, or move it away."
        raise RuleError("the file is already there.", remedy, Location(str(path)))
    folder.mkdir(parents=True, exist_ok=True)
    values = {"id": id_, "name": id_.replace("-", " ").title(), "schemas": _schemas_from(folder)}
    values["quoted_id"] = f'"{id_}"' if re.fullmatch("[0-9-]+|true|false|null", id_) else id_
    for path, template in ((rule, f"{kind}.yaml.in"), (test, f"{kind}.test.yaml.in")):
        text = Template((RULES / "templates" / template).read_text("utf-8")).safe_substitute(values)
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    return rule, test


def _schemas_from(folder: Path) -> str:
    """Relative inside a checkout, so that the file can be committed there."""
    inside = folder.resolve().is_relative_to(ROOT)
    return Path(os.path.relpath(SCHEMAS, folder.resolve())).as_posix() if inside else SCHEMAS.as_uri()
