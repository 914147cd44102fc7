"""Fit epidemic models to an outbreak of influenza: first choose a solver, then solve.

    bbobkit run relay shade-lm nelder-mead --suite examples/outbreak.py:problems --budget 200
    bbobkit report
    python examples/outbreak.py

The data are from "Influenza in a boarding school", British Medical Journal 1 (1978), 587.
"""

import numpy as np
from scipy.integrate import odeint

from bbobkit.experiments import Problem
from bbobkit.solvers import minimize

PUPILS = 763
IN_BED = np.array([3, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29, 14, 4])


def misfit(change, start):
    """The sum of squares between the pupils in bed each day and the model's last variable."""
    states = odeint(change, start, range(len(IN_BED) + 1))
    return np.sum((states[1:, -1] - IN_BED) ** 2)


def sir(x):
    """Pupils are susceptible, then ill and infectious."""
    contact, recovery, first_cases = x

    def change(state, day):
        susceptible, ill = state
        infections = contact * susceptible * ill / PUPILS
        return -infections, infections - recovery * ill

    return misfit(change, [PUPILS - first_cases, first_cases])


def isolation(x):
    """They are infectious only until they are put to bed."""
    contact, onset, recovery, first_cases = x

    def change(state, day):
        susceptible, infectious, ill = state
        infections = contact * susceptible * infectious / PUPILS
        return -infections, infections - onset * infectious, onset * infectious - recovery * ill

    return misfit(change, [PUPILS - first_cases, first_cases, 0])


problems = [
    Problem(sir, bounds=[(0, 10), (0, 5), (0, 10)]),
    Problem(isolation, bounds=[(0, 10), (0, 5), (0, 5), (0, 10)]),
]

if __name__ == "__main__":
    result = minimize(isolation, problems[1].bounds, "relay", budget=2000, seed=1)
    print(f"misfit {result.fun:.1f} at {result.x.round(3)}")
