"""The examples in the docstrings of the public names."""

import doctest
import inspect
from dataclasses import dataclass

import pytest

from bbobkit import solvers

PUBLIC = {name: getattr(solvers, name) for name in solvers.__all__}


class Checker(doctest.OutputChecker):
    def check_output(self, want, got, optionflags):
        """The examples name our exceptions without their module."""
        got = got.removeprefix(f"{solvers.InputError.__module__}.")
        return super().check_output(want, got, optionflags)


# Search is only a type's alias.
@pytest.mark.parametrize("name", sorted(PUBLIC.keys() - {"Search"}))
def test_a_public_name_has_an_example_that_runs_and_explains_its_arguments(name):
    text, names = inspect.getdoc(PUBLIC[name]), PUBLIC | {"dataclass": dataclass}
    example = doctest.DocTestParser().get_doctest(text, names, name, None, 0)
    failed, attempted = doctest.DocTestRunner(Checker(), verbose=False).run(example)
    assert attempted
    assert not failed
    if not name.endswith("Error"):
        for argument in inspect.signature(PUBLIC[name]).parameters:
            assert f"{argument}: " in text
