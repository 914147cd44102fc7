"""Time the report beside stock cocopp and a bare parse, on the same data and the same two cores.

    python benchmarks/report_speed.py                 three default experiments, made first
    python benchmarks/report_speed.py --data exdata   the experiments in a folder
    python benchmarks/report_speed.py --small         a small data set, to try the benchmark

Run it on an idle machine.
"""

import argparse
import importlib.util
import math
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from bbobkit.experiments import run
from bbobkit.experiments.storage.store import experiment_folders
from bbobkit.postprocess.official.driver import keep_offline

SOLVERS = ["shade-lm", "shade-lm-pop4-to-10", "r-shade"]
CORES = 2
COPIES = 10
ROUNDS = 5


class Timing(NamedTuple):
    wall: float
    cpu: float
    megabytes: float = math.nan


def timed(title: str, *arguments: str | Path, environment: dict[str, str] | None = None) -> Timing:
    print(f"Timing {title}", file=sys.stderr, flush=True)
    start = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, "-P", "-m", *arguments],
        env=os.environ | (environment or {}),
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        errors = process.stderr.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{title} failed:\n{errors}")
    wall = time.perf_counter() - start
    return Timing(wall, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def time_bare_parse(experiments: list[Path]) -> Timing:
    """The least that any report must do: read the evaluations and the errors."""
    start, cpu = time.perf_counter(), time.process_time()
    for experiment in experiments:
        for folder, _, names in os.walk(experiment):
            for name in names:
                if name.endswith((".dat", ".tdat")):
                    with open(os.path.join(folder, name)) as lines:
                        rows = [line.split() for line in lines if line[0] != "%"]
                    assert [(float(row[0]), float(row[2])) for row in rows]
    return Timing(time.perf_counter() - start, time.process_time() - cpu)


def time_stock(experiments: list[Path], scratch: Path) -> Timing:
    """Stock cocopp, from a copy because it writes into its package, and spared its downloads."""
    spec = importlib.util.find_spec("cocopp")
    assert spec
    assert spec.origin
    shutil.copytree(Path(spec.origin).parent, scratch / "package" / "cocopp")
    keep_offline(scratch / "cache" / "cocopp")
    environment = {"PYTHONPATH": str(scratch / "package"), "XDG_CACHE_HOME": str(scratch / "cache")}
    options = ["--no-interactive", "-o", str(scratch / "stock")]
    timing = timed("stock cocopp", "cocopp", *options, *experiments, environment=environment)
    if not any((scratch / "stock").rglob("*.svg")):  # Its exit status is 0 whatever happens.
        sys.exit("stock cocopp drew no figure")
    return timing


def measure(experiments: list[Path], scratch: Path) -> None:
    def report(title: str, data: list[Path], out: str, *flags: str) -> Timing:
        options = ["--jobs", str(CORES), "--out", scratch / out, *flags]
        return timed(title, "bbobkit.cli", "report", *data, *options)

    # These two are short, and the first round also fills the system's cache: take medians.
    rounds = [
        (
            time_bare_parse(experiments),
            report("the overview", experiments, f"{n}", "--overview-only"),
        )
        for n in range(ROUNDS)
    ]
    bare, overview = (sorted(timings)[ROUNDS // 2] for timings in zip(*rounds, strict=True))
    whole = report("the whole report", experiments, "whole")
    rerun = report("an unchanged rerun", experiments, "whole")
    stock = time_stock(experiments, scratch)
    copies = [
        shutil.copytree(experiment, scratch / "copies" / f"{experiment.name}-{copy}")
        for experiment in experiments
        for copy in range(COPIES)
    ]
    larger = report("the overview of more data", copies, "larger", "--overview-only")
    largest = report("the whole report of more data", copies, "largest")

    def growth(large: Timing, small: Timing) -> str:
        time_ratio, memory_ratio = large.wall / small.wall, large.megabytes / small.megabytes
        return f"{time_ratio:.1f} times the time, {memory_ratio:.1f} times the memory"

    print("| | Wall time | CPU time | Ratio |\n|---|--:|--:|---|")
    for title, timing, ratio in [
        ("Bare parse", bare, ""),
        ("`--overview-only`", overview, f"{overview.wall / bare.wall:.1f} times the bare parse"),
        ("Stock cocopp", stock, ""),
        ("Whole report", whole, f"{whole.wall / stock.wall:.2f} of stock cocopp"),
        ("Unchanged rerun", rerun, ""),
        (f"`--overview-only`, {COPIES} times the data", larger, growth(larger, overview)),
        (f"Whole report, {COPIES} times the data", largest, growth(largest, whole)),
    ]:
        print(f"| {title} | {timing.wall:.1f} s | {timing.cpu:.1f} s | {ratio} |")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--data", type=Path, help="a folder of experiments, which is only read")
    choice.add_argument("--small", action="store_true", help="4 functions in 2 dimensions")
    options = parser.parse_args()
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:CORES])
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        if options.data:
            experiments = experiment_folders(options.data)
            if not experiments:
                parser.error(f"{options.data} holds no experiment")
        else:
            print("Running the experiments", file=sys.stderr, flush=True)
            experiments = run(
                SOLVERS,
                functions="1,8,15,21" if options.small else None,
                dimensions="2,5" if options.small else None,
                out=scratch / "exdata",
                progress=False,
            )
        measure(experiments, scratch)


if __name__ == "__main__":
    main()
