"""The error of a solution, from how it changed as the order rose on one mesh.

The geometry does not change with the order, so the spaces are nested and the tensor falls towards the
truth from above. What is left is the sum of the changes still to come.
"""

from dataclasses import dataclass

import numpy as np

from ...support.arrays import Floats
from ...support.roots import bisect
from ..method import share_of_truth
from .cell_problem import Solution
from .linear import EXCESS_SAFETY

# The changes to come are extrapolated from only two, so their sum is doubled.
_SAFETY = 2.0
# One order may gain little by chance, so no change counts as less than this share of the one before. Smooth fields on
# these meshes gain a factor of 10 to 30 an order.
_SMALLEST_RATIO = 0.04
# However fast the changes fell, a weak singularity may take over at the next order. This share of the last change is
# what a series leaves whose terms go on to fall by a factor of three.
_SMALLEST_TAIL = 0.5
# The range of s in error = C / orderˢ. A crack, the worst singularity of a bed, has s = 2; the lower end leaves a tail
# of some ten changes where they do not fall at all. Beyond the upper end, _SMALLEST_TAIL rules anyway.
_SLOWEST_RATE, _FASTEST_RATE = 0.5, 40.0
# Relative round-off in a sum of some 1e5 elements' energies.
_ROUND_OFF = 1e-11
# The change in conductivity per relative error in a phase's volume. Maxwell's d ln λ / d ln φ = 3φ / (1 + φ − 2φ²),
# for perfect conductors, reaches 2 at a solid fraction of 0.6.
_VOLUME_SENSITIVITY = 2.0
# The order at which a mesh states its `singular_share`.
_SHARE_ORDER = 3


@dataclass(frozen=True)
class ErrorBudget:
    """Relative errors: those that a higher order reduces, and those that need another mesh."""

    of_order: float
    of_mesh: float

    @property
    def total(self) -> float:
        return share_of_truth(self.of_order + self.of_mesh + _ROUND_OFF)


def error_budget(solution: Solution, changes: list[float], volume_error: float, negligible: float) -> ErrorBudget:
    """Add up what separates a solution from the true conductivity.

    Parameters
    ----------
    solution
        The solution at the highest order so far.
    changes
        The `relative_size` of the tensor's change from order 1 to 2, 2 to 3 and so on, up to that order.
    volume_error
        The largest relative miss of a region's exact volume.
    negligible
        Principal values up to this are zero, and have no relative error.

    Returns
    -------
    ErrorBudget
        Further orders and the linear solver's remainder; singular elements and the geometry.
    """
    mesh, order = solution.space.mesh, solution.space.order
    unsolved = relative_size(solution.solver_error, solution.tensor, negligible)
    # Polynomials miss the energy of a √r field by a share that falls as the square of their number along r.
    missed_share = mesh.singular_share * ((_SHARE_ORDER + 1) / (order + 1)) ** 2
    in_singular = missed_share * relative_size(solution.singular_tensor, solution.tensor, negligible)
    of_surfaces = relative_size(solution.misfit_tensor, solution.tensor, negligible)
    of_geometry = max(of_surfaces, _VOLUME_SENSITIVITY * volume_error) + mesh.model_error
    return ErrorBudget(remaining_change(changes) + EXCESS_SAFETY * unsolved, in_singular + of_geometry)


def relative_size(change: Floats, tensor: Floats, negligible: float) -> float:
    """A bound on what `change` does to any principal value of `tensor` above `negligible`, as a share of it."""
    values, axes = np.linalg.eigh(tensor)
    scaled = axes[:, values > negligible] / np.sqrt(values[values > negligible])
    return float(np.abs(np.linalg.eigvalsh(scaled.T @ change @ scaled)).max(initial=0))


def least_to_expect(changes: list[float], orders: int) -> float:
    """The least that `remaining_change` is likely to be after this many more orders; 0 before there is a change."""
    return _SMALLEST_TAIL * changes[-1] * _SMALLEST_RATIO**orders if changes else 0.0


def remaining_change(changes: list[float]) -> float:
    """Estimate what all further orders would add.

    The last two changes fix the rate s of the law error = C / orderˢ, whose tail is then summed. Singular fields follow
    such a law, and smooth ones converge faster than any.

    Parameters
    ----------
    changes
        The relative changes from order 1 to 2, 2 to 3 and so on.

    Returns
    -------
    float
        The sum of the changes to come, with its margins.

    Examples
    --------
    Errors of 1 / order² leave 1/9 at order 3, which is doubled:

    >>> round(9 * remaining_change([1 - 1 / 4, 1 / 4 - 1 / 9]), 6)
    2.0
    """
    if len(changes) == 1:
        return _SAFETY * changes[0]
    before = changes[-2]
    last = max(changes[-1], _SMALLEST_RATIO * before)
    if last < _ROUND_OFF:
        return last
    order = len(changes) + 1

    def misfit(rate: float) -> float:
        low, middle, high = (float(p) ** -rate for p in (order - 2, order - 1, order))
        return last * (low - middle) - before * (middle - high)

    rate = bisect(misfit, _SLOWEST_RATE, _FASTEST_RATE)
    return last * max(_SAFETY / ((order / (order - 1)) ** rate - 1), _SMALLEST_TAIL)
