"""Every judgement of data, and the one way from tables to a market."""

from indexsmith.checks.findings import Finding, Findings, Severity
from indexsmith.checks.loading import CheckedMarket, Period, audit, load_everything, load_market

__all__ = [
    "CheckedMarket",
    "Finding",
    "Findings",
    "Period",
    "Severity",
    "audit",
    "load_everything",
    "load_market",
]
