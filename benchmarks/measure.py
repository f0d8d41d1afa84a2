"""Run what benchmarks/runs lists on real EEG, and keep a record of each run as it ends.

A run that has a record is skipped, so the same command goes on after an interruption, on any
machine. Delete a record to measure it again. MIEEG_TEST_DATA names the folder of the data.
"""

import argparse
import os
import shlex
import sys
import time
from collections.abc import Iterator
from fnmatch import fnmatch
from importlib import import_module
from itertools import product
from pathlib import Path

import yaml

from benchmarks.provenance import commit, processor
from benchmarks.records import RESULTS, RUNS, Record
from mieeg_bench.cli import main as mieeg_bench
from mieeg_bench.results.run_files import find_runs, read_result

DATA = "$MIEEG_TEST_DATA"
# These change no score. With one process, its CPU time is the run's, whatever else is running.
UNRECORDED = ("n_jobs=1", "tracking.enabled=false", "figures=false", "overwrite=true")


def listed_runs() -> Iterator[tuple[str, list[str]]]:
    """Yield the name and the overrides of each run.

    A file in benchmarks/runs is a group: its `settings` hold for all of its `runs`. A run that
    takes hours is named under `by_subject`, with the subjects, and gets a record for each. In place
    of `runs`, a `grid` lists sets of choices, and has a run for each combination.
    """
    for file in sorted(RUNS.glob("*.yaml")):
        group = yaml.safe_load(file.read_bytes())
        grid = product(*(choices.items() for choices in group.get("grid", ())))
        runs = group.get("runs") or {
            "_".join(dict(cell)): " ".join(dict(cell).values()) for cell in grid
        }
        for run, settings in runs.items():
            name, overrides = f"{file.stem}/{run}", f"{group['settings']} {settings}".split()
            subjects = group.get("by_subject", {}).get(run)
            if not subjects:
                yield name, overrides
            for subject in subjects or ():
                yield f"{name}.sub-{subject}", [*overrides, f"dataset.subjects=[{subject}]"]


def measure(name: str, overrides: list[str], work: Path) -> Record | None:
    """Run the command in this process. Return None if it fails, and exit if it is interrupted."""
    folder = work / "runs" / name
    places = [f"output_dir='{folder}'", f"cache_dir='{work / 'cache'}'"]
    started = time.process_time()
    status = mieeg_bench([*map(os.path.expandvars, overrides), *UNRECORDED, *places])
    if status > 128:  # After a signal, the status is 128 plus its number.
        sys.exit(status)
    if status:
        return None
    seconds = time.process_time() - started
    (run,) = map(read_result, find_runs(folder))
    if run.summary["n_reused_folds"]:
        seconds = max(seconds, run.summary["fit_seconds"])  # as the folds took when they ran
    words = [word if DATA in word else shlex.quote(word) for word in overrides]
    return Record.of(run, " ".join(["mieeg-bench", *words]), commit(), processor(), seconds)


def main() -> int:
    parser = argparse.ArgumentParser("scripts/measure", description=__doc__)
    parser.add_argument("names", nargs="*", default=["*"], help="such as 'maan_3/*'; default: all")
    parser.add_argument("--results", type=Path, default=RESULTS, metavar="DIR")
    parser.add_argument("--work", type=Path, default=Path("outputs/benchmarks"), metavar="DIR")
    parser.add_argument("--list", action="store_true", help="only name the runs that are left")
    args = parser.parse_args()
    chosen = {
        name: overrides
        for pattern in args.names
        for name, overrides in listed_runs()
        if fnmatch(name, pattern) and not (args.results / f"{name}.json").exists()
    }
    if args.list:
        print(*chosen, sep="\n")
        return 0
    if not os.environ.get("MIEEG_TEST_DATA"):
        parser.error("set MIEEG_TEST_DATA to the folder of real EEG; see docs/development.md")
    for slow_module in ("pytorch_lightning", "matplotlib.figure", "mne", "sklearn.svm"):
        import_module(slow_module)  # so that the first run's time holds no import
    failed = []
    for name, overrides in chosen.items():
        if record := measure(name, overrides, args.work.resolve()):
            record.write(args.results / f"{name}.json")
        else:
            failed.append(name)
    if failed:
        print(f"These runs failed: {', '.join(failed)}", file=sys.stderr)
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main())
