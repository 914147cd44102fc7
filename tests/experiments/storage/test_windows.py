"""Habits of Windows, imitated: renames that a virus scanner blocks, and cmd.exe's quoting."""

import os
from collections import Counter

import pytest

from bbobkit.experiments import run
from bbobkit.experiments.storage.status import status_of
from bbobkit.experiments.vocabulary import files
from bbobkit.experiments.vocabulary.quoting import shell_line
from bbobkit.postprocess import report
from bbobkit.solvers import BbobkitError

SMALL = {"functions": "1,8", "dimensions": 2, "instances": 1, "budget": 10, "jobs": 1}


@pytest.fixture
def scanner(monkeypatch):
    """Blocks every rename so many times."""

    def block(times):
        attempts, replace = Counter(), os.replace

        def blocked(source, target):
            attempts[source, target] += 1
            if attempts[source, target] <= times:
                raise PermissionError(13, "Access is denied", str(source))
            replace(source, target)

        monkeypatch.setattr(os, "replace", blocked)
        monkeypatch.setattr(os, "rename", blocked)
        monkeypatch.setattr(files.time, "sleep", lambda seconds: None)

    return block


def test_a_rename_that_is_blocked_for_a_moment_loses_nothing(folder, scanner):
    scanner(3)
    run("random-search", **SMALL)
    assert status_of("exdata")[0].counts == (2, 0, 0, 0)
    assert report(overview_only=True).page.is_file()


def test_a_rename_that_stays_blocked_names_the_file(folder, scanner):
    scanner(100)
    with pytest.raises(BbobkitError, match=r"cannot write .*manifest\.json: Access is denied"):
        run("random-search", **SMALL)


@pytest.mark.parametrize(
    ("word", "typed"),
    [
        (r"C:\work\mine.py:search", r"C:\work\mine.py:search"),
        (r"C:\My Runs\a & b", r'"C:\My Runs\a & b"'),
        ("My Runs\\", r'"My Runs\\"'),
        ("1-5,91-100", '"1-5,91-100"'),
        ('mode=it\'s "on"', '"mode=it\'s ""on"""'),
        ("%PATH%", '^%"PATH"^%'),
        ("", '""'),
    ],
)
def test_a_printed_command_is_quoted_for_cmd_exe(word, typed):
    assert shell_line(["bbobkit", word], "win32") == f"bbobkit {typed}"
