"""What is wrong with the data, and what is suspect."""

from indexsmith.checks.checks import audit
from indexsmith.checks.findings import Findings
from indexsmith.checks.matrix import suspect_prices
from indexsmith.checks.series import suspect_series

__all__ = ["Findings", "audit", "suspect_prices", "suspect_series"]
