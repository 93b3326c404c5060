"""Names that differ only in how they are written."""

from __future__ import annotations

import re

_SEPARATORS = re.compile(r"[\s_]+|(?<=\w)[-./](?=\w)")


def folded(name: str) -> str:
    """A name without its letter case and without what separates its words. `AA-` stays apart from `AA`."""
    return _SEPARATORS.sub("", name.casefold())
