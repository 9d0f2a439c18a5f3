from dataclasses import replace

import numpy as np
import pytest

from dnamix_cli.inference.maximum.climb import Objective, climb
from dnamix_cli.inference.maximum.starts import rough_values
from dnamix_cli.inference.problem import Problem
from tests.helpers.mixtures import mixture


@pytest.mark.parametrize("model", ["gamma", "adaptive"])
def test_a_climb_survives_steps_that_overflow(model):
    """A line search may try any point at all. The climb must come back, and no lower than it began."""
    case = mixture(3, [0.75, 0.25], markers=4, sigma=0.25, xi=0.09, mu=1000.0)
    case = replace(case, settings=replace(case.settings, peak_model=model))
    problem = Problem.of(case, case.hypotheses["Hp"])
    coordinates, generator = problem.compiled.coordinates, np.random.default_rng(0)
    objective, start = Objective(problem.compiled.whole, coordinates), coordinates.point(rough_values(problem))
    for _ in range(25):
        units = np.diag(10 ** generator.uniform(-2, generator.uniform(1, 4), len(start)))
        summit = climb(objective, start, units, 0.01, steps=2)
        assert objective(start)[0] <= summit.value == objective(summit.point)[0]
