"""Measure the speed targets and print a report. docs/speed.md explains each part."""

from __future__ import annotations

import argparse
import compileall
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks import report, targets
from benchmarks.agreement import Disagreement
from benchmarks.many import many
from benchmarks.measuring import ROOT, Bench
from benchmarks.peers.comparing import peers
from benchmarks.sweep.part import sweep
from benchmarks.world.parts import large, world

PARTS = {
    "world": (world, "The world index beside its floor and vectorbt"),
    "large": (large, "A large world market costs time and memory in proportion"),
    "sweep": (sweep, "No rule costs more than 5 times the world index"),
    "floor": (targets.floor, "At most 2.5 times the floor's time, in under 1 GB"),
    "peers": (peers, "At least 3 times faster than the fastest peer"),
    "dividends": (targets.dividends, "With dividends, at most twice the time"),
    "scaling": (targets.scaling, "Ten times the input costs at most 12 times the time and memory"),
    "startup": (targets.startup, "Starting takes at most twice the time of the imports"),
    "daily": (targets.daily, "One more day on an old store costs at most 1.5 times that on a young one"),
    "csv": (targets.csv, "A large CSV file reads in at most 1.5 times pyarrow's time"),
    "optimiser": (targets.optimiser, "Four times the members cost the optimiser at most 5 times the time"),
    "sharing": (targets.sharing, "The catalogue reads its data once, and variants share selections"),
    "many": (many, "Many indices"),
    "live": (targets.live, "At least 100,000 ticks a second, and levels within 100 ms"),
}


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS)}; by default all")
    parser.add_argument(
        "--folder",
        type=Path,
        default=Path(tempfile.gettempdir()) / "indexsmith-benchmarks",
        help="keeps the peers' environments, and the generated data during a run",
    )
    parser.add_argument("--repeats", type=int, default=5, metavar="N", help="take the best of N runs")
    modes = parser.add_mutually_exclusive_group()
    modes.add_argument("--write", action="store_true", help="also put the figures into docs/speed.md")
    modes.add_argument("--quick", action="store_true", help="small sizes, to try the harness")
    options = parser.parse_args()
    if unknown := [part for part in options.parts if part not in PARTS]:
        parser.error(f"there is no part `{unknown[0]}`. Choose from: {', '.join(PARTS)}.")
    if options.repeats < 1:
        parser.error("--repeats is 1 or more.")
    return options


def main() -> int:
    """Exit with 1 if a part could not be measured. A missed target is only reported."""
    options, failed = _options(), False
    for package in ("engine", "benchmarks"):
        compileall.compile_dir(ROOT / package, quiet=1)  # as installing does
    print(f"# Speed{', at sizes that say nothing' * options.quick}\n\n{report.machine()}", flush=True)
    if options.write:
        report.write("machine", report.machine())
    options.folder.mkdir(parents=True, exist_ok=True)
    scratch = Path(tempfile.mkdtemp(prefix="run-", dir=options.folder.resolve()))
    bench = Bench(options.folder.resolve() / "peers", scratch, options.repeats, options.quick)
    try:
        for part in dict.fromkeys(options.parts or PARTS):
            measure, title = PARTS[part]
            try:
                text = measure(bench)
            except (subprocess.CalledProcessError, Disagreement) as error:
                print(f"\nerror: {part}: {error}\n{getattr(error, 'stderr', '')[-4000:]}", file=sys.stderr)
                text, failed = "Not measured.", True
            print(f"\n## {title}\n\n{text}", flush=True)
            if options.write:
                report.write(part, text)
    finally:
        shutil.rmtree(scratch)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
