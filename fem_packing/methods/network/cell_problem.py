"""The network under a unit gradient along each axis, and the tensor from their energies."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import count

import numpy as np

from ...support.arrays import Floats
from ..resolved.linear import Stopping, conjugate_gradients
from .added_energy import AddedEnergy
from .assembly import Blocks
from .layout import Layout
from .preconditioner import preconditioner
from .system import System


@dataclass(frozen=True, eq=False)
class Solution:
    """The last index of each array is the axis of the unit gradient."""

    layout: Layout
    tensor: Floats
    # What the linear solver may have left of each diagonal entry.
    excess: Floats
    values: Floats
    # By block: its share of the tensor's diagonal, and the heat that leaves its far grain or its plate.
    energies: Floats
    heats: Floats


def solve_cell(
    layout: Layout,
    blocks: Blocks,
    stopping: Stopping,
    progress: Callable[[int], None],
    added: AddedEnergy | None = None,
) -> Solution:
    """`progress` is told the number of each step of the iteration."""
    system, cells, steps = System(layout, blocks, added), layout.cells, count(1)

    def operator(changes: Floats) -> Floats:
        progress(next(steps))
        return system.operator(changes)

    precondition = preconditioner(system)
    loads, energies = system.response(np.zeros((layout.size, 3)))[:2]
    loads *= -1
    values, excess = conjugate_gradients(operator, precondition, loads, np.diag(energies), stopping)
    del precondition, loads
    _, energies, records = system.response(values)
    # Walls are mirrors, which leave no heat flow across the gradient.
    energies = (energies + energies.T) / 2 * (np.outer(cells.periodic, cells.periodic) | np.eye(3, dtype=bool))
    volume = float(cells.sides.prod())
    return Solution(layout, energies / volume, excess / volume, values, records[:, 0] / volume, records[:, 1])
