"""Newton's method against statsmodels, on homes of which most burn nothing."""

import numpy as np
import pytest
from pytest import approx
from statsmodels.genmod.families import Poisson
from statsmodels.genmod.generalized_linear_model import GLM

from surveys.methods import regression


def homes(seed, count=400):
    random = np.random.default_rng(seed)
    rural, stove = random.random((2, count)) < 0.4
    matrix = np.column_stack([np.ones(count), rural, stove, np.log(random.uniform(3800, 6500, count))])
    energy = random.gamma(0.5, np.exp(matrix @ [-8, 0.5, 3, 1])) * (random.random(count) < 0.3)
    share = random.uniform(1, 30, count)
    return matrix, share / share.sum(), energy / energy.mean()


@pytest.mark.parametrize("seed", range(5))
def test_poisson_coefficients_are_those_of_statsmodels(seed):
    matrix, share, energy = homes(seed)

    found, converged = regression.fit(regression.POISSON, matrix, share, share * energy, np.zeros(4))

    expected = GLM(energy, matrix, Poisson(), var_weights=share * len(share)).fit(tol=1e-12).params
    assert converged and found == approx(expected, rel=1e-6)


@pytest.mark.parametrize("seed", range(5))
def test_homes_that_two_terms_mark_out_as_burning_nothing_are_given_nothing(seed):
    """Rural homes all have stoves here, and the urban ones with a stove never light it."""
    matrix, share, energy = homes(seed)
    matrix[:, 2] = np.maximum(matrix[:, 1], matrix[:, 2])
    unlit = matrix[:, 2] > matrix[:, 1]
    energy[unlit] = 0

    found, converged = regression.fit(regression.POISSON, matrix, share, share * energy, np.zeros(4))

    means = np.exp(matrix @ found)
    assert converged and means[unlit].max() < 1e-9 and share @ means == approx(share @ energy)
