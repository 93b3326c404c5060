"""The rate of withholding tax that the bundled blocks declare for the sake of `nr` variants."""

from __future__ import annotations

from indexsmith.bundle import is_bundled
from indexsmith.documents import Map
from indexsmith.rulebook.reader import section

_RATE = "net_return_tax_rate"


def without_bundled_tax_rate(document: Map) -> Map:
    """The rules of an index that has no `nr` variant, with only what its own files say of that attribute.

    Release 1.0.0 had neither. So a rule may use the name for something of its own, and may remove or
    redefine the attribute `country`, by which the rate is looked up.
    """
    data = section(document, "data")
    if not section(data, _RATE):
        return document
    # Rules that inherit the same `data` get the same mapping, and so share the attributes read from it.
    cache, key = document["data"].cache, (_own_data, data.location)
    if key not in cache:
        cache[key] = _own_data(data)
    result = document.without()
    result["data"] = cache[key]
    return result


def _own_data(data: Map) -> Map:
    if is_bundled(data.key_place(_RATE).file):
        return data.without(_RATE)
    own, rate = data.without(), section(data, _RATE)
    own[_RATE] = rate.without(*(key for key in rate if is_bundled(rate.key_place(key).file)))
    return own
