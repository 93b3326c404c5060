"""Currencies that do not exist, or that have no exchange rates."""

from __future__ import annotations

import numpy as np

from indexsmith.checks.keys import first_rows
from indexsmith.checks.rows import report_rows
from indexsmith.errors import Fault, suggest
from indexsmith.readers.table import Table

_IN_USE = """
    AED AFN ALL AMD AOA ARS AUD AWG AZN BAM BBD BDT BHD BIF BMD BND BOB BRL BSD BTN BWP BYN BZD CAD CDF CHF
    CLP CNH CNY COP CRC CUP CVE CZK DJF DKK DOP DZD EGP ERN ETB EUR FJD FKP GBP GEL GHS GIP GMD GNF GTQ GYD
    HKD HNL HTG HUF IDR ILS INR IQD IRR ISK JMD JOD JPY KES KGS KHR KMF KPW KRW KWD KYD KZT LAK LBP LKR LRD
    LSL LYD MAD MDL MGA MKD MMK MNT MOP MRU MUR MVR MWK MXN MYR MZN NAD NGN NIO NOK NPR NZD OMR PAB PEN PGK
    PHP PKR PLN PYG QAR RON RSD RUB RWF SAR SBD SCR SDG SEK SGD SHP SLE SOS SRD SSP STN SVC SYP SZL THB TJS
    TMT TND TOP TRY TTD TWD TZS UAH UGX USD UYU UZS VES VND VUV WST XAF XAG XAU XCD XCG XDR XOF XPF YER ZAR
    ZMW ZWG
"""
_WITHDRAWN = """
    ANG ATS BEF BGN BYR CYP DEM EEK ESP FIM FRF GRD HRK IEP ITL LTL LUF LVL MTL NLG PTE ROL SIT SKK TRL VEF
    XEU ZWL
"""
CURRENCIES = frozenset((_IN_USE + _WITHDRAWN).split())
PENCE = {"GBX": "GBP", "GBp": "GBP"}
FX_BASE = "EUR"
"""The currency for one unit of which `fx` gives its rates."""


def unknown_currencies(table: Table, fx: Table | None) -> list[Fault]:
    """Codes that are neither standard nor given rates in `fx`, each at its first row."""
    if not table.has("currency"):
        return []
    codes, labels = table.texts("currency")
    known = CURRENCIES.union(PENCE, _quoted(fx))
    rows = first_rows(codes, np.array([*(label not in known for label in labels), False]))

    def explain(row: int) -> tuple[str, str]:
        near = suggest(labels[codes[row]], known)
        return (
            f"unknown currency `{labels[codes[row]]}`",
            near if near.startswith("Did") else "Write its ISO 4217 code, or give it rates in `fx`.",
        )

    return report_rows(table, "unknown currencies", rows, explain)


def missing_currencies(instruments: Table) -> list[Fault]:
    if not instruments.has("currency"):
        return []
    rows = np.flatnonzero(instruments.texts("currency")[0] < 0)
    message = "the instrument has no currency", "Write the currency in which its prices are quoted."
    return report_rows(instruments, "instruments with no currency", rows, lambda _: message)


def missing_rates(instruments: Table, fx: Table | None) -> list[Fault]:
    """Currencies that cannot be converted, in a market that has more than one."""
    if not instruments.has("currency"):
        return []
    codes, labels = instruments.texts("currency")
    units = [PENCE.get(label, label) for label in labels]
    used = CURRENCIES.intersection(units)
    lacking = used - {FX_BASE, *_quoted(fx)} if len(used) > 1 else frozenset()

    def explain(row: int) -> tuple[str, str]:
        return (
            f"`fx` has no rates for its currency {units[codes[row]]}",
            "An index in another currency needs them. Import them, or correct the currency.",
        )

    rows = first_rows(codes, np.array([*(unit in lacking for unit in units), False]))
    return report_rows(instruments, "currencies with no rates", rows, explain)


def _quoted(fx: Table | None) -> list[str]:
    return [] if fx is None else fx.texts("currency")[1]
