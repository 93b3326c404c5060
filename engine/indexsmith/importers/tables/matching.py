"""Which instrument each security in a list of members is. The ISIN decides, and a doubt is never settled."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from indexsmith.errors import DataError, Fault
from indexsmith.importers.columns.securities import is_isin
from indexsmith.importers.contents import Mention, Security
from indexsmith.importers.options import Report
from indexsmith.importers.records import stored_records
from indexsmith.market.currencies import major
from indexsmith.readers.table import Tables
from indexsmith.readers.texts import letters

_MOST_DOUBTS = 25
_EXCHANGE_SUFFIX = re.compile(r"(?:\.[A-Za-z]{1,3}| [A-Z]{2}(?: Equity)?)$")
_LEGAL_FORM = re.compile(
    r"(?:[ ,]+(?:ag|se|sa|nv|plc|inc|corp|corporation|co|ltd|n|reg)\.?)+$", re.IGNORECASE
)


def stored_instruments(tables: Tables) -> dict[str, Security]:
    """What the folder knows of each id, with those that so far only have prices."""
    known = {}
    if (prices := tables.get("prices")) is not None:
        known = {id: Security(id, id if is_isin(id) else "") for id in prices.texts("id")[1]}
    if (table := tables.get("instruments")) is not None:
        kinds = dict.fromkeys(Security._fields, str)
        for record in stored_records(table, np.arange(len(table)), kinds):
            id, values = record.key.id, {name: str(value) for name, value in record.values.items()}
            values.setdefault("ticker", id)
            values["isin"] = values.get("isin", id if is_isin(id) else "").upper()
            known[id] = Security(**values)
    return known


def match(
    mentions: Sequence[Mention], known: Mapping[str, Security], matches: Mapping[str, str], report: Report
) -> dict[Security, str]:
    """The id of each security. One that the folder lacks gets its ticker, or else its ISIN."""
    firsts: dict[Security, Mention] = {}
    for mention in mentions:
        firsts.setdefault(mention.security, mention)
    matcher = _Matcher(known, matches, list(firsts.values()), report)
    # Those with an ISIN come first, so that a bare ticker can find the instrument that they bring.
    doubts = [
        doubt
        for mention in sorted(firsts.values(), key=lambda each: not each.security.isin)
        if (doubt := matcher.add(mention))
    ]
    if len(doubts) > _MOST_DOUBTS:
        rest = f"{len(doubts) - _MOST_DOUBTS:,} more matches are in doubt"
        remedy = "If all ids are the ticker with one suffix, give it once, as in `--match '*=*.DE'`."
        doubts[_MOST_DOUBTS:] = [Fault(rest, remedy)]
    if doubts:
        raise DataError(doubts)
    return matcher.ids


class _Matcher:
    def __init__(
        self,
        known: Mapping[str, Security],
        matches: Mapping[str, str],
        mentions: Sequence[Mention],
        report: Report,
    ) -> None:
        self.ids: dict[Security, str] = {}
        self._matches, self._report = matches, report
        self._known: dict[str, Security] = {}
        self._index: dict[tuple[str, str], set[str]] = {}
        for id, security in known.items():
            self._learn(id, security)
        self._stored = set(known)
        self._holders: dict[tuple[str, str], Security] = {}
        """The first security with a shared ticker that was given each id, in each file."""
        securities = [mention.security for mention in mentions]
        self._listed = {
            code for each in securities for code in (self._id_for(each.ticker), each.isin) if code
        }
        lines: dict[tuple[str, str], set[str]] = {}
        for mention in mentions:
            lines.setdefault((mention.place.file, mention.security.ticker), set()).add(
                _mark(mention.security)
            )
        self._shared_tickers = {ticker for (_, ticker), found in lines.items() if ticker and len(found) > 1}

    def add(self, mention: Mention) -> Fault | None:
        """Give a security its id, or say what is in doubt."""
        security = mention.security
        given = (self._matches.get(key) for key in (security.isin, security.name, security.ticker) if key)
        if not (id := next(filter(None, given), "")):
            id, doubt = self._find(security)
            if doubt:
                return self._doubt(mention, id, doubt)
            if id == security.isin and security.ticker and id not in self._known:
                cause = (
                    f"the ticker `{security.ticker}` stands for several securities, so this one's id is {id}"
                )
                self._report.warn(cause, f"To choose another, give `--match {id}=ID`.", mention.place)
            self._warn_of_another_name(mention, id)
        if security.ticker in self._shared_tickers:
            holder = self._holders.setdefault((mention.place.file, id), security)
            if _mark(holder) != _mark(security):
                cause = f"{security.name or security.isin} and {holder.name or holder.isin} are both matched"
                remedy = "Give each an id of its own with `--match`. Nothing is imported."
                return Fault(f"{cause} with `{id}`", remedy, mention.place)
        self.ids[security] = id
        self._learn(id, security)
        return None

    def _warn_of_another_name(self, mention: Mention, id: str) -> None:
        """A company may change its name, but an exchange may also give an old ticker to another one."""
        security, other = mention.security, self._known.get(id)
        if other and not (security.isin and other.isin) and _names_differ(security, other):
            self._report.warn(
                f"{security.name} is taken for `{id}`, {other.name}, because it has its ticker",
                f"If it is another company, give `--match '{security.name}=ID'`. "
                "If not, correct the name in `instruments`.",
                mention.place,
            )

    def _id_for(self, ticker: str) -> str:
        return self._matches.get("*", "*").replace("*", ticker) if ticker else ""

    def _learn(self, id: str, security: Security) -> None:
        old = self._known.get(id, security)
        self._known[id] = Security(*(first or second for first, second in zip(old, security, strict=True)))
        for key in (("isin", security.isin), ("ticker", security.ticker), *_likenesses(id, security)):
            if key[1]:
                self._index.setdefault(key, set()).add(id)

    def _find(self, security: Security) -> tuple[str, str]:
        """An id, and why it is in doubt if it is."""
        ticker = self._id_for(security.ticker)
        if same := sorted(self._index.get(("isin", security.isin), ())):
            best = [id for id in same if ticker in (id, self._known[id].ticker)]
            best = best or [id for id in same if not self._contradiction(security, id)]
            if len(same) > 1 and len(best) != 1:
                return same[0], f"its ISIN is that of {' and '.join(f'`{id}`' for id in same)}"
            return (best or same)[0], ""
        named = (
            [ticker] if ticker in self._known else sorted(self._index.get(("ticker", security.ticker), ()))
        )
        # An earlier decision between two securities with one ticker is known by the name that it stored.
        decided = [
            id
            for id in self._index.get(("ticker", security.ticker), ())
            if security.name and letters(self._known[id].name) == letters(security.name)
            if id in self._stored and not self._contradiction(security, id)
        ]
        if len(decided) == 1 and not ("*" in self._matches and decided != [ticker]):
            return decided[0], ""
        if security.ticker in self._shared_tickers:
            if security.isin and all(self._known[id].isin for id in named):
                return security.isin, ""
            return ticker, "the file has other securities with the same ticker"
        if named:
            fitting = [id for id in named if not self._contradiction(security, id)]
            if len(fitting) == 1:
                return fitting[0], ""
            return named[0], self._contradiction(security, named[0]) or "several instruments have its ticker"
        for key in _likenesses(ticker, security, is_query=True):
            for id in sorted(self._index.get(key, ())):
                other = self._known[id]
                is_distinct = (security.isin and other.isin) or {id, other.isin} & self._listed
                if not is_distinct and (id in self._stored or not (ticker and other.ticker)):
                    return id, f"no ISIN confirms that it is `{id}`, which has a similar {key[0].split()[0]}"
        return ticker or security.isin, ""

    def _contradiction(self, security: Security, id: str) -> str:
        other = self._known[id]
        if security.isin and other.isin and security.isin != other.isin:
            return f"`{id}` has another ISIN, {other.isin}"
        if security.currency and other.currency and major(security.currency)[0] != major(other.currency)[0]:
            return f"it trades in {security.currency}, and `{id}` in {other.currency}"
        is_abroad = security.country and other.country and security.country != other.country
        if is_abroad and _names_differ(security, other):
            return f"`{id}` is {other.name}, in {other.country}"
        return ""

    def _doubt(self, mention: Mention, candidate: str, reason: str) -> Fault:
        ticker, isin, name, *_ = mention.security
        key = isin or (name if ticker in self._shared_tickers and name else ticker)
        described = ", ".join(filter(None, (ticker, name, isin)))
        return Fault(
            f"the match of {described} is in doubt: {reason}",
            f"Give `--match '{key}={candidate}'` if that is this instrument, "
            "or put an id of its own after the `=`. Nothing is imported.",
            mention.place,
        )


def _mark(security: Security) -> str:
    """What tells two securities with one ticker apart. Two lots of one security have the same."""
    return security.isin or f"{letters(security.name)[:4]} {security.currency}"


def _names_differ(one: Security, other: Security) -> bool:
    """Whether both have a name, and no word of the one begins like a word of the other."""
    beginnings = [
        {letters(word)[:4] for word in re.findall(r"\w+", _LEGAL_FORM.sub("", each.name[:200]))}
        for each in (one, other)
        if each.name not in ("", each.ticker, each.isin)
    ]
    return len(beginnings) == 2 and beginnings[0].isdisjoint(beginnings[1])


def _likenesses(id: str, security: Security, is_query: bool = False) -> Iterator[tuple[str, str]]:
    """Keys under which `BRK.B` meets `BRK-B`, `SAP` meets `SAP.DE`, and `SAP SE` meets `SAP`."""
    whole, stem = letters(id), letters(_EXCHANGE_SUFFIX.sub("", id))
    yield "id", whole.lstrip("0")
    if is_query:
        yield "id without suffix", whole.lstrip("0")
        yield "id", stem.lstrip("0")
    else:
        yield "id without suffix", stem.lstrip("0")
    if security.name != id:
        yield "name", letters(_LEGAL_FORM.sub("", security.name[:200]))
