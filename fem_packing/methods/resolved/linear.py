"""Preconditioned conjugate gradients, stopped by the energy that is left to gain."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...support.arrays import Floats

Operator = Callable[[Floats], Floats]

# The excess is extrapolated from the last steps, and a slow mode may hide behind them. Errors count it this many times.
EXCESS_SAFETY = 3.0
# Beds take 10 to 60 steps. One that takes this many is reported with what is left, or as not converged.
_MAX_ITERATIONS = 600
# The energy that is left is judged by what the last steps gained: at least this many, or this share of all.
_WINDOW, _WINDOW_SHARE = 4, 0.25
# Gains that do not fall count as going on for a hundred more windows.
_SLOWEST_FALL = 0.99
# What one order leaves unsolved shows up in the next one's change. This share of its own gain is too little to sway
# the estimate, in which no change counts as less than 4 % of the one before.
_SHARE_OF_GAIN = 0.01
# r·Mr is the energy left if M is the exact inverse. No preconditioner here understates it a millionfold.
_SURELY_SOLVED = 1e-6
# An energy is known no better than this share of its starting value, and a blocked axis's is measured against this
# share of the sum over the axes.
_ROUND_OFF, _BLOCKED_SHARE = 1e-12, 1e-9


@dataclass(frozen=True)
class Stopping:
    """An iteration ends within `tolerance` of the least energy, or once `out_of_time` and able to say what is left."""

    tolerance: float
    out_of_time: Callable[[], bool] = lambda: False
    # It also ends once no more is left than this share of what it has gained.
    share_of_gain: float = _SHARE_OF_GAIN


def conjugate_gradients(
    operator: Operator, precondition: Operator, residual: Floats, energies: Floats, stopping: Stopping
) -> tuple[Floats, Floats]:
    """Lower the energies of several fields at once.

    Each step lowers the energy by a known amount, and the energy is the conductivity. So the iteration is stopped by
    the sum of the gains still to come, and not by the residual's norm, which says little at a high contrast.

    Parameters
    ----------
    operator, precondition
        Symmetric and not negative, on arrays with a column for each field. The preconditioner's range is the space
        in which the fields may change, so it also imposes the constraints.
    residual
        Minus the operator on the starting fields. It is overwritten.
    energies
        Of the starting fields, by column.
    stopping
        When to stop.

    Returns
    -------
    change : numpy.ndarray
        What to add to the fields.
    excess : numpy.ndarray
        By column, an estimate of the energy that is left to gain; infinite if there is none yet.

    Examples
    --------
    The least of (x − 1)² + 2(y − 1)² + 1, from the origin:

    >>> matrix = np.diag([1.0, 2.0])
    >>> residual = matrix @ np.ones((2, 1))
    >>> change, excess = conjugate_gradients(matrix.dot, np.copy, residual, np.array([4.0]), Stopping(1e-9))
    >>> change.round(9).tolist(), bool(excess[0] < 1e-9)
    ([[1.0], [1.0]], True)
    """
    start = np.abs(energies) + _BLOCKED_SHARE * np.abs(energies).sum()
    change, direction = np.zeros_like(residual), precondition(residual)
    product, gains = _dot(residual, direction), np.zeros((_MAX_ITERATIONS, len(start)))
    wanted, excess = stopping.tolerance * start, np.full(len(start), np.inf)
    for count in range(1, _MAX_ITERATIONS + 1):
        solved = product <= _SURELY_SOLVED * wanted
        excess[solved] = np.abs(product[solved])
        if solved.all():
            break
        image = operator(direction)
        step = np.divide(product, _dot(direction, image), out=np.zeros_like(product), where=~solved)
        change += _scaled(direction, step)
        residual -= _scaled(image, step)
        gains[count - 1] = step * product
        gained = gains[:count].sum(axis=0)
        wanted = stopping.tolerance * np.maximum(start - gained, _ROUND_OFF * start)
        excess = np.where(solved, excess, _remaining(gains[:count]))
        enough = np.maximum(wanted, stopping.share_of_gain * np.minimum(gained, start - gained))
        if (excess <= enough).all() or (np.isfinite(excess).all() and stopping.out_of_time()):
            break
        preconditioned = precondition(residual)
        product, previous = _dot(residual, preconditioned), product
        direction = _scaled(direction, np.divide(product, previous, out=np.zeros_like(product), where=~solved))
        direction += preconditioned
    return change, excess


def _dot(first: Floats, second: Floats) -> Floats:
    return np.dot(first.T, second).diagonal()


def _scaled(columns: Floats, factors: Floats) -> Floats:
    # A product with a diagonal matrix is quicker than broadcasting over so short an axis.
    return np.dot(columns, np.diag(factors))


def _remaining(gains: Floats) -> Floats:
    """The last window's gains and all that follow, as a geometric series through the last two windows."""
    window = max(_WINDOW, int(_WINDOW_SHARE * len(gains)))
    if len(gains) < 2 * window:
        return np.full(gains.shape[1], np.inf)
    earlier, recent = gains[-2 * window : -window].sum(axis=0), np.abs(gains[-window:]).sum(axis=0)
    return recent / (1 - np.minimum(recent / np.maximum(earlier, np.finfo(float).tiny), _SLOWEST_FALL))
