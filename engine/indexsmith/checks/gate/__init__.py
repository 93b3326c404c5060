"""The gate: values that may be wrong, and whether they matter enough to an index to hold its day.

An `Anomaly` is found in the data alone, by scans that `check` and `import` use too. A series' `Gate` watches
its calculation, and weighs the anomalies that touch it. Each is judged on the data up to its own day, so a
backfill, a daily run and `calc` find the same.
"""
