"""Reading users' parameters."""

import pickle
import sys

import pytest

from bbobkit.solvers import Solver, as_scipy_method, minimize
from bbobkit.solvers.pickling.dumping import dumps
from bbobkit.solvers.routines.signatures import keywords_of


def test_only_keys_of_the_keyword_dictionary_count():
    def constructor(self, *rest, named, **options):
        self.mode, self.table = "no", {"nor": options.get("got", "default")}
        self.kind = options.pop("popped")
        if "tested" in options and self.kind == "compared":
            print("printed", self.table["other"], options["indexed"])
        self.settings = dict(options)
        print(self.settings.get("copied"), print(options, "passed"))

    taken = {"self", "named", "got", "popped", "tested", "indexed", "copied", "passed"}
    assert keywords_of(constructor.__code__) == taken


def test_a_word_in_a_constructor_does_not_take_the_callback_away():
    class Mine(Solver):
        def __init__(self, *settings, **options):
            super().__init__(*settings, **options)
            self.counts = {"callback": 0}

        def search(self):
            yield self.box.upper

    seen = []
    minimize(sum, [(0, 4)], Mine, budget=2, callback=seen.append)
    assert [result.fun for result in seen] == [4]


@pytest.mark.skipif(sys.version_info < (3, 14), reason="annotations are evaluated at once")
def test_annotations_may_name_what_only_a_type_checker_imports():
    def search(f: Objective, lower, upper, budget, rng, place: int | None = None):  # noqa: F821
        f([place])

    def callback(intermediate_result: Result):  # noqa: F821
        seen.append(intermediate_result.fun)

    seen = []
    for solver in search, pickle.loads(dumps(search)):
        as_scipy_method(solver, place=1, maxfev=2)(sum, [3], bounds=[(0, 4)], callback=callback)
    assert seen == [3, 1, 3, 1]
