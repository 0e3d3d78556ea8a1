"""The cell problem at one order: three unit gradients, and the conductivity tensor from their energies."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...errors import SolveError
from ...meshing.mesh import CellMesh
from ...support.arrays import Floats
from .added_energy import AddedEnergy
from .assembly import assemble
from .conduction import Conduction
from .linear import Operator, Stopping, conjugate_gradients
from .multilevel import Multilevel
from .space import Space, build_space
from .stiffness import Stiffness
from .symmetry import System, linear_systems

# Phases that do not conduct get temperatures only to be drawn: to this share of their energy, and with a resistance
# that all but joins what an infinite one kept apart.
_DRAWING_TOLERANCE, _JOINING_RESISTANCE = 1e-5, 1e-6
# Entries of a tensor that cancel between the copies come out as round-off, below this share of its diagonal.
_CANCELLED = 1e-14


@dataclass(frozen=True, eq=False)
class Solution:
    space: Space
    conduction: Conduction
    # By node, under a unit mean gradient along each of the mesh's axes.
    temperatures: Floats
    # In the cell's axes. Errors are in the same unit: what the solver left, what lies in singular elements, and what
    # the mesh's misses of the true surfaces may change.
    tensor: Floats
    solver_error: Floats
    singular_tensor: Floats
    misfit_tensor: Floats
    unknowns: int
    added: AddedEnergy | None = None


@dataclass(frozen=True, eq=False)
class CellProblem:
    """Numbering is cheap, so the size of a problem is known before any work goes into it."""

    space: Space
    conduction: Conduction
    systems: list[System]
    assembly: Callable[[Space, Conduction], Stiffness] = assemble
    added: AddedEnergy | None = None

    def with_added(self, added: AddedEnergy) -> "CellProblem":
        return replace(self, systems=linear_systems(self.space, self.conduction, linked=added.nodes), added=added)

    @property
    def unknowns(self) -> int:
        return max(system.size for system in self.systems)

    def solve(self, stopping: Stopping, start: Solution | None, levels: Multilevel) -> Solution:
        """Find the three temperature fields of least energy.

        Parameters
        ----------
        stopping
            Its tolerance is relative, on the tensor's diagonal.
        start
            The solution at a lower order on the same mesh, or None.
        levels
            New at the first order, and passed on from each order to the next.

        Returns
        -------
        Solution
            Its tensor is the energy of fields that meet every constraint, so it lies above the mesh's true one however
            early the iteration ends.

        Raises
        ------
        SolveError
            If the iteration cannot say how much it has left.
        """
        space, mesh = self.space, self.space.mesh
        stiffness = self.assembly(space, self.conduction)
        # Mirrors and pairings are flat, so both x itself and a lower order's field meet every constraint.
        temperatures = space.positions if start is None else space.interpolate(start.space, start.temperatures)
        temperatures, excess = self._minimise(stiffness, temperatures, stopping, levels)
        if not np.isfinite(excess).all():
            raise SolveError("the linear solver did not converge")
        by_element = stiffness.element_energies(temperatures)
        total = self._energies(stiffness, temperatures, by_element)
        singular, misfit = (
            np.zeros((3, 3)) if weights is None else np.tensordot(weights[stiffness.elements], by_element, 1)
            for weights in (mesh.singular, mesh.misfit)
        )
        tensor, left, singular, misfit = _cell_average(mesh, np.array([total, np.diag(excess), singular, misfit]))
        return Solution(space, self.conduction, temperatures, tensor, left, singular, misfit, self.unknowns, self.added)

    def _energies(self, stiffness: Stiffness, fields: Floats, by_element: Floats) -> Floats:
        total = by_element.sum(axis=0) + stiffness.interface_energies(fields).sum(axis=0)
        return total + self.added.energies(fields) if self.added else total

    def _minimise(
        self, stiffness: Stiffness, fields: Floats, stopping: Stopping, levels: Multilevel
    ) -> tuple[Floats, Floats]:
        """The fields of least energy, and what may be left to gain on each axis."""
        added, conduct = self.added, stiffness.operator()
        precondition = levels.preconditioner(stiffness, self.systems, stopping.tolerance, added and added.matrix)

        def operator(changes: Floats) -> Floats:
            return conduct(changes) + added.matrix @ changes + added.remainder(changes) if added else conduct(changes)

        residual = -conduct(fields) - added.fluxes(fields) if added else -conduct(fields)
        energies = np.diag(self._energies(stiffness, fields, stiffness.element_energies(fields)))
        # Fields that the constraints tie to each other take their steps together, as one column.
        together = 3 if self.systems[0].coupled else 1
        shape = -1, 3 // together

        def on_columns(action: Operator) -> Operator:
            return lambda columns: action(columns.reshape(-1, 3)).reshape(shape)

        change, excess = conjugate_gradients(
            on_columns(operator),
            on_columns(precondition),
            residual.reshape(shape),
            energies.reshape(shape).sum(0),
            stopping,
        )
        return fields + change.reshape(-1, 3), np.repeat(excess / together, together)


def cell_problem(mesh: CellMesh, conduction: Conduction, order: int) -> CellProblem:
    space = build_space(mesh, order, conduction.interfaces)
    return CellProblem(space, conduction, linear_systems(space, conduction))


def temperatures_everywhere(solution: Solution) -> Floats:
    """The temperatures, continued into phases that do not conduct as the limit of ones that barely do."""
    space, conduction = solution.space, solution.conduction
    dead = conduction.conductivity == 0
    if not dead.any():
        return solution.temperatures
    resistance = np.where(np.isinf(conduction.resistance), _JOINING_RESISTANCE, np.inf)
    reverse = Conduction(dead * 1.0, dead * 0.0, conduction.interfaces, resistance)
    known = np.zeros(space.size, dtype=bool)
    known[space.element_nodes[~dead]] = known[space.far_nodes[conduction.links]] = True
    if solution.added:
        known[solution.added.nodes] = True

    levels, linear = Multilevel(), build_space(space.mesh, 1, conduction.interfaces)
    known_vertices = np.zeros(linear.size, dtype=bool)
    known_vertices[linear.element_nodes] = known[space.element_nodes[:, :4]]
    known_vertices[linear.far_nodes] = known[space.far_nodes[:, :3]]
    levels.preconditioner(assemble(linear, reverse), linear_systems(linear, reverse, known_vertices), 0.0)
    problem = CellProblem(space, reverse, linear_systems(space, reverse, known))
    stopping = Stopping(_DRAWING_TOLERANCE, share_of_gain=0)
    return problem._minimise(assemble(space, reverse), solution.temperatures, stopping, levels)[0]


def _cell_average(mesh: CellMesh, energies: Floats) -> Floats:
    """Tensors of the whole cell, from a stack of energies in the mesh."""
    for mirror in mesh.mirrors:
        if np.abs(mirror.normal).max() == 1:
            flip = 1 - 2 * mirror.normal**2
            energies = (energies + flip[:, None] * energies * flip) / 2
    rotations = np.array([copy.rotation for copy in mesh.copies])[:, None]
    tensors = (rotations @ ((energies + energies.mT) / 2) @ rotations.mT).mean(axis=0) / mesh.volume
    scales = np.sqrt(np.abs(np.diagonal(tensors, axis1=1, axis2=2)))
    return np.where(np.abs(tensors) < _CANCELLED * scales[:, :, None] * scales[:, None, :], 0.0, tensors)
