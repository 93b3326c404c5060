"""What is wrong with the data, and what is suspect."""

from indexsmith.market.audit.checks import audit
from indexsmith.market.audit.findings import Findings
from indexsmith.market.audit.matrix import suspect_prices
from indexsmith.market.audit.series import suspect_series

__all__ = ["Findings", "audit", "suspect_prices", "suspect_series"]
