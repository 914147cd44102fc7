"""The output folder: nothing foreign is touched, and a failure leaves the last report whole."""

import json
import os

import pytest

from bbobkit.postprocess import report
from bbobkit.postprocess.pipeline.output import RECORD, Record, list_files, publish
from bbobkit.solvers import InputError


@pytest.fixture
def publish_files(folder):
    def publish_files(files):
        built = folder / "built"
        for name, text in files.items():
            (built / name).parent.mkdir(parents=True, exist_ok=True)
            (built / name).write_text(text)
        publish(built, folder / "out", Record(list_files(built)))

    return publish_files


def visible(files):
    return {name: data for name, data in files.items() if not name.startswith(".")}


def test_a_new_report_removes_only_the_files_of_the_old(folder, publish_files, contents):
    publish_files({"index.html": "1", "a/old.svg": "1", "b/old.svg": "1"})
    (folder / "out/a/mine.txt").write_text("mine")
    publish_files({"index.html": "2"})
    assert visible(contents("out")) == {"index.html": b"2", "a/mine.txt": b"mine"}
    assert not (folder / "out/b").exists()


@pytest.mark.parametrize("new", ["mine", "mine/figure.svg"])
def test_a_foreign_file_is_never_overwritten(folder, publish_files, contents, new):
    publish_files({"index.html": "1"})
    (folder / "out/mine").write_text("mine")
    before = contents("out")
    with pytest.raises(InputError, match="mine was not written by a bbobkit report"):
        publish_files({"index.html": "2", new: "2"})
    assert contents("out") == before


def test_the_folder_of_stock_cocopp_is_refused_at_once(folder, write_coco, contents):
    (folder / "ppdata").mkdir()
    (folder / "ppdata/index.html").write_text("mine")
    with pytest.raises(InputError, match=r"index\.html was not written by a bbobkit report"):
        report(write_coco(folder / "alg"))
    assert contents("ppdata") == {"index.html": b"mine"}


def test_a_record_cannot_name_files_outside_its_folder(folder, publish_files):
    publish_files({"index.html": "1"})
    (folder / "mine").touch()
    record = json.loads((folder / "out" / RECORD).read_text())
    record["files"] |= {"../mine": 0, str(folder / "mine"): 0}
    (folder / "out" / RECORD).write_text(json.dumps(record))
    publish_files({"index.html": "2"})
    assert (folder / "mine").exists()


@pytest.mark.parametrize("step", range(6))
def test_an_interruption_at_any_step_of_the_swap_is_undone(
    publish_files, contents, monkeypatch, step
):
    publish_files({"index.html": "1", "a/old.svg": "1"})
    before = contents("out")
    steps = iter(range(100))

    def replace(source, target):
        if next(steps) == step:
            raise KeyboardInterrupt
        os.rename(source, target)

    monkeypatch.setattr(os, "replace", replace)
    with pytest.raises(KeyboardInterrupt):
        publish_files({"index.html": "2", "b/new.svg": "2"})
    assert contents("out") == before


def test_a_rerun_works_only_after_a_change_and_a_failure_changes_nothing(
    folder, write_coco, contents, capfd
):
    def works():
        result = report("alg", overview_only=True)
        return result, "Reading the data" in capfd.readouterr().err

    data = write_coco(folder / "alg")
    first, worked = works()
    assert worked
    assert works() == (first, False)

    (folder / "ppdata/ert.csv").unlink()
    assert works() == (first, True)

    # The size and the time of modification stay the same.
    file = data / "data_f1/exp_f1_DIM2.dat"
    status, text = file.stat(), file.read_text()
    file.write_text(text.replace("\n10 ", "\n18 "))
    os.utime(file, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert works()[0].ranking[0].area < first.ranking[0].area

    before = contents("ppdata")
    file.write_text(text[:-30])
    with pytest.raises(InputError, match=r"DIM2\.dat is damaged"):
        works()
    assert contents("ppdata") == before
