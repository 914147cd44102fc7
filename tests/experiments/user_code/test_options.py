"""Options as people write them."""

from typing import Literal, Optional

import pytest

from bbobkit.experiments import run
from bbobkit.experiments.planning.plan import plan_experiments
from bbobkit.experiments.storage.store import Experiment
from bbobkit.solvers import InputError, make_solver


def search(
    f: "NotImportedHere",  # noqa: F821
    lower,
    upper,
    budget,
    rng,
    sigma=1,
    steps: int = 2,
    scale: float = 3,
    popsize: int | None = None,
    rate: "Optional[float]" = None,  # noqa: UP045
    rule: Literal["clip", "wrap"] | None = None,
    callback=None,
):
    f([[sigma / 10] * len(lower)] * (popsize or 1))


@pytest.mark.parametrize(
    ("name", "given", "taken"),
    [
        ("sigma", 0.5, 0.5),
        ("sigma", 2.0, 2),
        ("scale", 2, 2.0),
        ("popsize", 1e1, 10),
        ("popsize", None, None),
        ("rate", 1, 1.0),
        ("rule", "WRAP", "wrap"),
    ],
)
def test_a_value_gets_the_type_that_the_function_means(name, given, taken):
    value = getattr(make_solver(search, [0], [1], 5, **{name: given}).options, name)
    assert (value, type(value)) == (taken, type(taken))


@pytest.mark.parametrize(
    "options", [{"steps": 2.5}, {"popsize": 0.5}, {"sigma": None}, {"rule": "x"}, {"callback": 1}]
)
def test_other_values_are_refused(options):
    with pytest.raises(InputError, match=next(iter(options))):
        make_solver(search, [0], [1], 5, **options)


def test_options_that_are_not_set_stay_out_of_the_settings(folder):
    (folder / "mine.py").write_text(
        "def search(f, lower, upper, budget, rng, sigma=1, popsize: int | None = None):\n"
        "    f([lower * sigma / 10] * (popsize or 1))\n"
    )
    [plain] = plan_experiments("mine.py:search")
    assert repr(plain.settings.options) == "{'sigma': 1}"
    small = {"functions": 1, "dimensions": 2, "instances": 1, "budget": 10, "jobs": 1}
    [path] = run("mine.py:search", options={"sigma": "0.5", "popsize": "10"}, **small)
    assert path.name == f"{plain.name}_b10_sigma=0.5_popsize=10"
    [record] = Experiment.open(path).survey().records.values()
    assert record.restarts == {"returned": 1}


def test_a_sweep_and_its_baseline_are_one_command():
    plans = plan_experiments("r-shade random-search", options={"memory_size": "3,4"})
    names = ["r-shade_memory_size=3", "r-shade_memory_size=4", "random-search"]
    assert [plan.name for plan in plans] == names
    assert "--set" not in plans[-1].command
