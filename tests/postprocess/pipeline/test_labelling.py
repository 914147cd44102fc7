"""What the report calls its algorithms."""

import os
from pathlib import Path

import pytest

from bbobkit.experiments import run
from bbobkit.postprocess import report
from bbobkit.solvers import InputError

SMALL = {"functions": 1, "dimensions": 2, "instances": 1, "budget": 10, "jobs": 1}
SOLVER = "def search(f, lower, upper, budget, rng):\n    f({} * upper)\n"


def labels(data=None, **options):
    ranking = report(data, overview_only=True, progress=False, **options).ranking
    return [standing.label for standing in sorted(ranking, key=lambda s: s.algorithm)]


def test_another_label_only_relabels(folder, read_csv):
    [path] = run("r-shade", label="First", **SMALL)
    stamp = (path / "f001_d02_i01/run.json").stat().st_mtime_ns
    assert labels() == ["First"]
    assert run("r-shade", label='=(1+1)-ES,\n"tuned"', **SMALL) == run("r-shade", **SMALL) == [path]
    assert labels() == ['=(1+1)-ES, "tuned"']
    for name in ("ranking", "runs"):
        [row] = read_csv(f"ppdata/{name}.csv")
        assert (row["algorithm"], row["label"]) == (path.name, '\'=(1+1)-ES, "tuned"')
    run("r-shade", label="", **SMALL)
    assert labels() == ["r-shade"]
    assert (path / "f001_d02_i01/run.json").stat().st_mtime_ns == stamp
    with pytest.raises(InputError, match="the limit is 200"):
        run("r-shade", label="x" * 201, **SMALL)


def test_a_sweep_shows_its_values_and_the_rest_is_dropped(folder):
    sweep = run("r-shade", options={"memory_size": [5, 11]}, **SMALL)
    other = run("random-search", **SMALL) + run("random-search", **SMALL | {"budget": 20})
    assert labels(sweep) == ["memory_size=11", "memory_size=5"]
    assert "<small>r-shade, 10·D</small>" in Path("ppdata/index.html").read_text()
    assert labels(sweep + other[:1]) == [
        "r-shade, memory_size=11",
        "r-shade, memory_size=5",
        "random-search",
    ]
    assert labels(sweep[:1]) == ["r-shade, memory_size=5"]
    assert labels(sweep[1:] + other[1:]) == ["r-shade, 10·D", "random-search, 20·D"]


@pytest.mark.slow
def test_a_sweep_whose_names_were_cut_and_one_label_for_two(folder):
    long = {"stagnation_factor": 77, "population_factor": 3.25, "archive_rate": 0.125}
    sweep = run("r-shade", options=long | {"pbest_rate": [0.25, 0.5]}, **SMALL)
    assert not any(path.name.endswith("=0.5") for path in sweep)
    assert sorted(label.rpartition("pbest_")[2][:8] for label in labels(sweep)) == [
        "rate=0.2",
        "rate=0.5",
    ]
    twins = [run("r-shade", name=name, label="Same", **SMALL)[0] for name in "ab"]
    assert labels(twins) == ["Same (a)", "Same (b)"]


@pytest.mark.slow
def test_latest_keeps_the_newest_version_of_each_solver(folder):
    paths = []
    for file, factor in [("mine.py", 0.1), ("other.py", 0.2), ("mine.py", 0.3)]:
        Path(file).write_text(SOLVER.format(factor))
        paths += run(f"{file}:search", **SMALL)
    paths += run("r-shade", **SMALL)
    old, other, new, _ = (path.name.removesuffix("_b10") for path in paths)
    os.utime(paths[0] / "manifest.json")  # as a copy would
    assert set(labels()) == {old, other, new, "r-shade"}
    assert set(labels(latest=True)) == {other, new, "r-shade"}
    assert labels([paths[0], *paths[2:]], latest=True) == ["r-shade", "search"]
