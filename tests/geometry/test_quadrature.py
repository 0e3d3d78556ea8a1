"""The rules against the exact integrals of monomials."""

import math
from itertools import product

import numpy as np
import pytest

from fem_packing.geometry.quadrature import simplex_rule
from fem_packing.geometry.symmetric_rules import symmetric_rule


def integral(powers, dimension):
    return math.prod(map(math.factorial, powers)) / math.factorial(sum(powers) + dimension)


@pytest.mark.parametrize(("dimension", "powers"), [(3, (2, 0, 4, 3)), (3, (9, 0, 0, 0)), (2, (1, 5, 3, 0))])
def test_a_product_rule_is_exact_to_its_degree(dimension, powers):
    points, weights = simplex_rule(dimension, 5)
    assert weights @ (points**powers).prod(axis=1) == pytest.approx(integral(powers, dimension), rel=1e-12)


@pytest.mark.parametrize("degree", range(2, 15, 2))
def test_a_symmetric_rule_is_exact_to_its_degree(degree):
    points, weights = symmetric_rule(degree)
    assert points.min() > 0
    assert weights.min() > 0
    assert np.abs(points.sum(axis=1) - 1).max() < 1e-15
    # The coordinates add up to 1, so these monomials span those of every lower degree too.
    every = [powers for powers in product(range(degree + 1), repeat=4) if sum(powers) == degree]
    ratios = [weights @ (points**powers).prod(axis=1) / integral(powers, 3) for powers in every]
    assert ratios == pytest.approx(np.ones(len(every)), abs=1e-12)
