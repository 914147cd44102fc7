"""`bbobkit pack`, and those who read its file."""

import shutil
import tarfile
from pathlib import Path

import pytest

from bbobkit.experiments import run
from bbobkit.experiments.problems.catalogue import describe_suite
from bbobkit.experiments.storage.packing import pack
from bbobkit.postprocess.inputs.fixed_targets import targets_of
from bbobkit.solvers import InputError

SMALL = {"functions": "1,21", "dimensions": "2,10", "instances": "1-2,91", "budget": 300, "jobs": 1}
STOCK_ERT = (
    "answer = [[d.funcId, d.dim, d.algId, d.detERT(targets)] for d in cocopp.load(sys.argv[1])]"
)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return run("shade-lm", out=tmp_path_factory.mktemp("a"), name="first", label="Mine", **SMALL)[0]


@pytest.fixture
def mine(original, folder):
    return shutil.copytree(original, folder / "exdata/mine")


def test_it_has_cocos_layout_and_the_same_bytes_each_time(mine, terminal):
    assert "mine.tgz: 12 runs" in terminal("pack", "exdata/mine")
    first = Path("mine.tgz").read_bytes()
    assert (
        pack(shutil.copytree(mine, "copy/mine", copy_function=shutil.copy))[0].read_bytes() == first
    )
    with tarfile.open("mine.tgz") as tar:
        names = {name.removeprefix("mine/") for name in tar.getnames()}
        index = tar.extractfile("mine/bbobexp_f1.info").read().decode().splitlines()
    assert index[0].endswith("data_format = 'bbob-new2'")  # as IOHinspector needs it
    assert index[2] == "data_f1/bbobexp_f1_DIM2.dat, " + ", ".join(
        (mine / f"f001_d02_i{i:02}/bbobexp_f1.info").read_text().split()[-1] for i in (1, 2, 91)
    )
    logs = {
        f"data_f{f}/bbobexp_f{f}_DIM{d}.{suffix}"
        for f in (1, 21)
        for d in (2, 10)
        for suffix in ("dat", "tdat", "rdat", "mdat")
    }
    assert names == logs | {"bbobexp_f1.info", "bbobexp_f21.info", "settings.jsonl", "runs.jsonl"}


def test_the_report_and_stock_cocopp_find_the_experiments_numbers(mine, overview, ask_cocopp):
    file, _ = pack(mine)
    shutil.unpack_archive(file, "unpacked", filter="data")
    expected = overview(mine, out="direct")
    for data in (file, "unpacked/mine"):
        assert overview(data).warnings == ()
        for name in ("ert.csv", "ecdf.csv", "runs.csv", "ranking.csv"):
            assert Path("ppdata", name).read_bytes() == Path("direct", name).read_bytes()
    stock = ask_cocopp(STOCK_ERT, file)
    assert len(stock) == 4
    for function, dimension, name, ert in stock:
        assert ert == pytest.approx(
            [
                expected.ert["mine", function, dimension, f"{t:.6g}"][0]
                for t in targets_of(describe_suite("bbob"))
            ]
        )
        assert name.startswith("mine")

    Path("unpacked/mine/runs.jsonl").write_text("[{")
    result = overview("unpacked/mine")
    assert result.ert == expected.ert
    assert "runs.jsonl: it cannot be read" in result.warnings[0]


def test_an_unfinished_experiment_is_refused_with_the_reason(mine):
    shutil.rmtree(mine / "f001_d02_i01")
    (mine / "f001_d02_i02/bbobexp_f1.info").write_text("")
    with pytest.raises(InputError, match="it has 10 runs, and 1 missing, 1 damaged"):
        pack(mine)
    assert not list(Path().glob("*mine.tgz*"))


def test_nothing_else_is_packed_or_overwritten(mine, repository):
    Path("taken.tgz").write_text("a thesis")
    for experiment, out, message in [
        (mine, "taken.tgz", "exists and is no package"),
        (mine, "mine.zip", "must name a .tgz file"),
        (mine, "mine.Tar.Gz", "in lower case"),
        (mine, "es.zipf.tgz", "for a zip file"),
        (mine, "all.zip.d/mine.tgz", "for a zip file"),
        (mine, "new/.tgz", "starts with a dot or a space"),
        (mine, "é" * 122 + ".tgz", "too long for cocopp"),
        (mine, " mine.tgz", "starts with a dot or a space"),
        (shutil.copytree(mine, "exdata/es.zipf"), None, "for a zip file"),
        (mine, mine / "a.tgz", "inside the experiment"),
        ("exdata", None, "is no experiment"),
        (repository / "tests/experiments/format-2", None, "only COCO's suites"),
    ]:
        with pytest.raises(InputError, match=message):
            pack(experiment, out)
    assert Path("taken.tgz").read_text() == "a thesis"
