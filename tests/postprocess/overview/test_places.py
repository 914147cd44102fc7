"""Places in COCO's archive."""

import csv
import gzip
import math
import re
import subprocess
import sys

import pytest

from bbobkit.experiments import run
from bbobkit.postprocess.overview.published import archived
from bbobkit.postprocess.overview.references import all_references, references
from bbobkit.solvers.registry import solver_class

ALL_24 = [(function, 5) for function in range(1, 25)]
COLUMNS = "algorithm label dimension group evaluations_per_dimension percent place of"


@pytest.fixture(scope="module")
def archive(repository):
    packed = (repository / "postprocess/overview/data/archive_ecdf.csv.gz").read_bytes()
    return list(csv.DictReader(gzip.decompress(packed).decode().splitlines()))


@pytest.fixture(scope="module")
def shade_lm(tmp_path_factory, overview):
    out = tmp_path_factory.mktemp("shade-lm")
    return overview(run("shade-lm", dimensions=5, out=out / "x", jobs=1), out=out / "report")


def rivals(archive, row):
    exponent = f"{round(math.log10(float(row['evaluations_per_dimension'])), 1):g}"
    wanted = "bbob", row["dimension"], row["group"]
    return {
        entry["algorithm"]: float(entry[exponent])
        for entry in archive
        if (entry["suite"], entry["dimension"], entry["group"]) == wanted
    }


def test_places_agree_with_a_count_by_hand(shade_lm, archive, read_csv):
    rows = read_csv(shade_lm.page.with_name("archive.csv"))
    assert (" ".join(rows[0]), len(rows)) == (COLUMNS, 6 * 7)
    ecdf = {
        (row["group"], row["evaluations_per_dimension"]): 100 * float(row["fraction"])
        for row in read_csv(shade_lm.page.with_name("ecdf.csv"))
    }
    for row in rows:
        percent, others = float(row["percent"]), rivals(archive, row).values()
        assert percent == pytest.approx(
            ecdf[row["group"], row["evaluations_per_dimension"]], abs=1e-3
        )
        assert (int(row["place"]), row["of"]) == (1 + sum(v > percent for v in others), "238")
    [last] = (r for r in rows if (r["group"], r["evaluations_per_dimension"]) == ("all", "1000"))
    assert f"shade-lm would be {last['place']}" in shade_lm.html


def test_shade_lm_lands_within_two_points_of_its_authors(shade_lm, archive, read_csv):
    rows = [
        row for row in read_csv(shade_lm.page.with_name("archive.csv")) if row["group"] == "all"
    ]
    gaps = [float(row["percent"]) - rivals(archive, row)["SHADE-LM Okulewicz"] for row in rows]
    assert gaps == pytest.approx([0] * 7, abs=2)


def test_the_reference_curves_are_of_todays_revisions():
    shipped = {(own.solver, own.revision) for own in all_references()}
    current = {(solver, solver_class(solver).revision) for solver, _ in shipped}
    assert shipped == current, "run them again, and then benchmarks/reference.py"


def test_the_script_gives_the_shipped_curve_and_keeps_the_others(shade_lm, repository, tmp_path):
    script, out = repository / "benchmarks/reference.py", tmp_path / "curves.csv"
    experiment = shade_lm.page.parents[1] / "x/shade-lm"
    subprocess.run([sys.executable, script, experiment, "--out", out], check=True)
    old = (repository / "postprocess/overview/data/reference_ecdf.csv").read_text().splitlines()
    lines = zip(old, out.read_text().splitlines(), strict=True)
    changed = [(before.split(","), after.split(",")) for before, after in lines if before != after]
    assert len(changed) == 6
    before, after = changed[0]
    assert after[5:7] == ["bbobkit run shade-lm --dimensions 5 --budget 1e3", "all"]
    # The same runs, but for another machine's rounding.
    percents = [list(map(float, row[-1].split()[:7])) for row in (before, after)]
    assert percents[1] == pytest.approx(percents[0], abs=1.5)


def test_one_solver_is_compared_with_the_other_papers_methods(shade_lm):
    at_1000 = {own.solver: own.groups["all"][6] for own in references("bbob", 5)}
    sentence = re.search(r"shade-lm reaches .*? that is behind (.*?) <a", shade_lm.html)[1]
    named = {solver: float(value) for solver, value in re.findall(r"(\S+) \((.*?)%\)", sentence)}
    assert list(named) == ["r-shade", "sts", "mvmo", "shade-ils", "evopr"]
    assert named == pytest.approx({solver: at_1000[solver] for solver in named}, abs=0.051)
    assert re.search(r"ahead of .*mvmo", sentence)


def test_the_record_in_2d_and_the_large_scale_entries():
    assert archived("bbob", 2)["all"].band[-1, 4] == 65.6
    assert len(archived("bbob-largescale", 320)["all"].names) == 11
    assert archived("bbob-boxed", 5) == archived("bbob", 7) == {}


def test_a_place_needs_a_whole_group_and_not_the_others_in_the_report(
    folder, write_coco, overview, read_csv
):
    whole, part = write_coco(folder / "whole", ALL_24), write_coco(folder / "part", ALL_24[:7])
    overview(whole, out="alone")
    result = overview([whole, part])
    rows = read_csv("ppdata/archive.csv")
    assert [row for row in rows if row["algorithm"] == "whole"] == read_csv("alone/archive.csv")
    assert {row["group"] for row in rows if row["algorithm"] == "part"} == {"separ"}
    # The runs end at 40·D.
    assert max(float(row["evaluations_per_dimension"]) for row in rows) == pytest.approx(31.62278)
    assert result.data["scopes"]["5"]["wholeGroups"] == ["separ"]
