"""MA-BBOB in 5-D: affine mixtures of bbob's functions (Vermetten, Ye, Bäck and Doerr), from ioh."""

from collections.abc import Iterable

import ioh

from bbobkit.experiments import Problem


def suite(instances: Iterable[int]) -> list[Problem]:
    mixtures = {instance: ioh.problem.ManyAffine(instance, 5) for instance in instances}
    return [Problem(f, [(-5, 5)] * 5, f"i{i}", f.optimum.y) for i, f in mixtures.items()]


tuning = suite(range(2001, 2301))
problems = suite(range(1, 201))
