"""Put experiments into the reference curves that bbobkit ships. Other curves stay as they are."""

import argparse
import csv
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from bbobkit.experiments.planning.plan import plan_experiments
from bbobkit.experiments.storage.store import Experiment
from bbobkit.experiments.vocabulary.parsing import format_ids, format_value
from bbobkit.postprocess import report
from bbobkit.postprocess.overview.references import FILE, Reference, all_references
from bbobkit.solvers.registry import BUILT_IN

SHIPPED = Path(__file__).parents[1] / "postprocess" / "overview" / "data" / FILE


def commands(experiment: Experiment) -> dict[int, str]:
    """By dimension, for those that are complete."""
    settings, stored, found = experiment.settings, experiment.survey().records, {}
    if settings.solver not in BUILT_IN:
        raise SystemExit(f"{experiment.path}: {settings.solver} is not built in")
    [default] = plan_experiments(settings.solver, suite=settings.suite, budget=settings.budget)
    if differences := settings.differences(default.settings):
        raise SystemExit(f"{experiment.path} has {', '.join(differences)}")
    planned, functions = experiment.planned(), {key.function for key in default.run_keys()}
    for dimension in sorted({key.dimension for key in stored}):
        instances = {key.instance for key in planned if key.dimension == dimension}
        wanted = {(function, dimension, i) for function in functions for i in instances}
        if not wanted <= stored.keys():
            print(f"{experiment.path}: {dimension}-D is incomplete, and left out")
            continue
        flags = [] if settings.suite == "bbob" else [f"--suite {settings.suite}"]
        flags += [f"--dimensions {dimension}", f"--budget {format_value(settings.budget)}"]
        if instances != set(default.instances):
            flags.append(f"--instances {format_ids(instances)}")
        found[dimension] = " ".join(["bbobkit run", settings.solver, *flags])
    return found


def references_of(experiment: Experiment) -> Iterator[Reference]:
    own, complete = experiment.settings, commands(experiment)
    percents: dict[int, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch, "report")
        report(experiment.path, out=out, overview_only=True, progress=False)
        with (out / "archive.csv").open(encoding="utf-8-sig") as stream:
            for row in csv.DictReader(stream):
                percents[int(row["dimension"])][row["group"]].append(float(row["percent"]))
    for dimension, command in complete.items():
        groups = percents[dimension]
        yield Reference(own.suite, own.solver, dimension, own.revision, own.budget, command, groups)


def write(references: list[Reference], file: Path) -> None:
    order = list(BUILT_IN)
    references = sorted(references, key=lambda r: (r.suite, order.index(r.solver), r.dimension))
    with file.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream, lineterminator="\n")
        writer.writerow([*Reference._fields[:-1], "group", "percents"])
        for *facts, groups in references:
            for group, percents in groups.items():
                writer.writerow([*facts, group, " ".join(f"{p:.4f}" for p in percents)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "experiments", nargs="+", type=Path, help="of these, the largest budget counts"
    )
    parser.add_argument("--out", type=Path, default=SHIPPED, help="default: the shipped file")
    arguments = parser.parse_args()
    experiments = sorted(
        map(Experiment.open, arguments.experiments), key=lambda e: e.settings.budget
    )
    references = [*all_references(), *(r for e in experiments for r in references_of(e))]
    write(list({(r.suite, r.solver, r.dimension): r for r in references}.values()), arguments.out)


if __name__ == "__main__":
    main()
