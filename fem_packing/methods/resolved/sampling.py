"""The temperature and heat flux on the whole cell, as a grid of tetrahedra."""

from dataclasses import dataclass
from functools import cache
from itertools import permutations, product

import numpy as np
import pyvista

from ...geometry.lagrange import (
    adjugates,
    determinants,
    jacobians,
    node_indices,
    node_points,
    shape_gradients,
    shape_values,
)
from ...geometry.media import Phase
from ...meshing.mesh import CellMesh
from ...meshing.whole_cell import joined_nodes, place
from ...support.arrays import Bools, Floats, Ints
from ...support.threads import in_threads
from ...support.vtk_files import lagrange_node_indices, tetrahedral_grid
from .assembly import local_conductivity
from .cell_problem import Solution, temperatures_everywhere
from .space import build_space

# Straight cells in the whole grid: what a viewer turns smoothly, and the most that is worth their simplicity.
_USUAL_CELLS, _MOST_CELLS = 1_000_000, 4_000_000
# A curved cell stands for order³ straight ones. This many have some 4 million nodes, and take 200 MB in a file.
# Only the cuts for a good flux go beyond that.
_MOST_PIECES_OF_CURVED = 26_000_000
# Three cuts give a good flux, so they are used even where the volume would do with fewer.
_CUTS_FOR_FLUX, _MOST_CUTS = 3, 6
# The share of the grains' volume that straight cells may lose, as judged on at most this many elements.
_SOLID_VOLUME_ERROR, _MOST_MEASURED = 0.006, 5_000
# A chunk's work arrays stay near the processor, and the results of this many take little memory.
_CHUNK_POINTS, _CHUNKS_AT_ONCE = 20_000, 32


@dataclass(frozen=True, eq=False)
class Samples:
    """The field on the mesh itself, in its own axes and unit, with each element cut `cuts` times along its edges.

    Nodes are doubled between regions, where the flux (and, at a resistance, the temperature) jumps.
    """

    cuts: int
    element_nodes: Ints
    # The facets whose nodes are doubled.
    cut_open: Bools
    positions: Floats
    # Under a unit mean gradient along each axis, which is the last index.
    temperatures: Floats
    fluxes: Floats
    # What the grains lose by radiation, on the solid side of their surfaces; None where that is not resolved.
    radiative_fluxes: Floats | None

    @property
    def tetrahedra(self) -> Ints:
        return self.element_nodes.take(_small_tetrahedra(self.cuts), axis=1).reshape(-1, 4)


def field_grid(solution: Solution, length: float, along: int) -> pyvista.UnstructuredGrid:
    """The field in SI when the temperature rises by 1 K across the cell along that axis."""
    mesh = solution.space.mesh
    cuts, curved = _cuts_and_curving(mesh)
    samples = sample(solution, cuts)
    # A resistive spot on the mesh's boundary keeps its two sides apart too.
    numbers, kept = joined_nodes(mesh, samples.element_nodes, samples.cuts, apart=samples.cut_open)

    rotations = np.array([copy.rotation for copy in mesh.copies])
    # The flux under the gradient rotation[along], turned by the rotation: one matrix on its nine components.
    turns = (rotations[:, :, :, None] * rotations[:, along, None, None, :]).reshape(-1, 3, 9)
    flux = (samples.fluxes.reshape(-1, 9) @ turns.mT).reshape(-1, 3)
    cells = _cells(mesh, samples, numbers, curved)
    grid = tetrahedral_grid(place(mesh, samples.positions).reshape(-1, 3)[kept] * length, cells)
    side = mesh.cell[along]
    grid.point_data["temperature"] = place(mesh, samples.temperatures)[..., along].ravel()[kept] / side
    flux = _mean_by(numbers.ravel(), flux) / (side * length)
    grid.point_data["heat_flux"] = flux.astype(np.float32)
    if samples.radiative_fluxes is not None:
        radiated = (rotations[:, along] @ samples.radiative_fluxes.T).ravel()[kept] / (side * length)
        grid.point_data["radiative_flux"] = radiated.astype(np.float32)
    grid.cell_data["phase"] = np.tile(
        np.repeat(mesh.phase.astype(np.uint8), 1 if curved else cuts**3), len(mesh.copies)
    )
    grid.field_data["temperature_gradient"] = np.eye(3)[[along]] / (side * length)
    grid.set_active_scalars("temperature")
    return grid


def sample(solution: Solution, cuts: int) -> Samples:
    space, points = solution.space, node_points(cuts)
    mesh = space.mesh
    near, far = mesh.topology.f2t
    cut_open = (far >= 0) & (mesh.region[near] != mesh.region[far])
    cut_open[mesh.facet_numbers(space.interfaces)] = True
    element_nodes = build_space(mesh, cuts, mesh.facets[cut_open & (far >= 0)]).element_nodes

    solved = temperatures_everywhere(solution)
    geometry, geometry_gradients = shape_values(mesh.order, points), shape_gradients(mesh.order, points)
    values, gradients = shape_values(space.order, points), shape_gradients(space.order, points)

    def in_elements(chunk: Ints) -> tuple[Ints, Floats, Floats]:
        """The chunk's nodes, their positions and temperatures, and the sums of their weighted fluxes and weights."""
        local = solved[space.element_nodes[chunk]]
        nodes, first, index = np.unique(element_nodes[chunk], return_index=True, return_inverse=True)
        at_nodes = np.concatenate([geometry @ mesh.nodes[chunk], values @ local], axis=2).reshape(-1, 6)[first]
        volumes, cofactors = adjugates(jacobians(mesh.nodes[chunk], geometry_gradients))
        slopes = np.einsum("ijep,ljep->ilep", cofactors, jacobians(local, gradients)) / volumes
        flux = -local_conductivity(space, solution.conduction, chunk, geometry) * slopes
        # Weighted by thickness, so that a sliver's poor gradient does not show.
        weights = np.abs(volumes) / np.sqrt(np.einsum("ijep,ijep->ep", cofactors, cofactors))
        columns = (*(flux * weights).reshape(9, -1), weights.ravel())
        return nodes, at_nodes, np.column_stack([np.bincount(index.ravel(), column) for column in columns])

    count = element_nodes.max() + 1
    at_nodes, sums = np.empty((count, 6)), np.zeros((count, 10))
    chunks = np.array_split(np.arange(len(element_nodes)), 1 + element_nodes.size // _CHUNK_POINTS)
    for start in range(0, len(chunks), _CHUNKS_AT_ONCE):
        for nodes, part, part_sums in in_threads(in_elements, chunks[start : start + _CHUNKS_AT_ONCE]):
            at_nodes[nodes] = part
            sums[nodes] += part_sums
    fluxes = (sums[:, :9] / sums[:, 9:]).reshape(-1, 3, 3)
    radiated = solution.added.surface_fluxes(solved, element_nodes, cuts) if solution.added else None
    return Samples(cuts, element_nodes, cut_open, at_nodes[:, :3], at_nodes[:, 3:], fluxes, radiated)


def _cuts_and_curving(mesh: CellMesh) -> tuple[int, bool]:
    """Enough cuts for straight tetrahedra to hold the grains' volume; or, if that is too many, curved cells' order."""

    def affordable(cells: int) -> int:
        return int(np.clip(np.cbrt(cells / (len(mesh.copies) * len(mesh.tetrahedra))), 1, _MOST_CUTS))

    def solid_volume(cuts: int) -> float:
        solid = np.flatnonzero(mesh.phase == Phase.SOLID)
        nodes = shape_values(mesh.order, node_points(cuts)) @ mesh.nodes[solid[:: 1 + len(solid) // _MOST_MEASURED]]
        pieces = np.arange(0, nodes.size // 3, nodes.shape[1])[:, None, None] + _small_tetrahedra(cuts)
        return float(np.abs(_signed_volumes(nodes.reshape(-1, 3), pieces.reshape(-1, 4))).sum())

    fewest = min(affordable(_USUAL_CELLS), _CUTS_FOR_FLUX)
    if mesh.order == 1 or Phase.SOLID not in mesh.phase:
        return fewest, False
    # The loss falls with the square of the number of cuts.
    loss_at_one_cut = abs(1 - solid_volume(2) / solid_volume(3)) / (1 / 4 - 1 / 9)
    needed = int(np.clip(np.ceil(np.sqrt(loss_at_one_cut / _SOLID_VOLUME_ERROR)), fewest, _MOST_CUTS))
    if needed <= affordable(_MOST_CELLS):
        return needed, False
    # Cells of order 2 hold the volume already, but VTK's own filters cut them into straight pieces at their nodes.
    return int(np.clip(needed, 2, max(affordable(_MOST_PIECES_OF_CURVED), _CUTS_FOR_FLUX))), True


def _signed_volumes(positions: Floats, tetrahedra: Ints) -> Floats:
    coordinates, volumes = np.ascontiguousarray(positions.T), np.empty(len(tetrahedra))
    for start in range(0, len(tetrahedra), _CHUNK_POINTS):
        corners = coordinates.take(tetrahedra[start : start + _CHUNK_POINTS].T, axis=1)
        volumes[start : start + _CHUNK_POINTS] = determinants(corners[:, 1:] - corners[:, :1]) / 6
    return volumes


def _cells(mesh: CellMesh, samples: Samples, numbers: Ints, curved: bool) -> Ints:
    """The cells of every copy, right-handed and with their nodes in VTK's order."""
    if curved:
        node_at = {tuple(row): node for node, row in enumerate(node_indices(samples.cuts).tolist())}
        in_vtk = lagrange_node_indices(samples.cuts)
        cells = samples.element_nodes[:, [node_at[tuple(row)] for row in in_vtk.tolist()]]
        mirrored = (in_vtk[:, None, (0, 2, 1, 3)] == in_vtk).all(axis=2).argmax(axis=1)
        is_left = determinants(jacobians(mesh.nodes, shape_gradients(mesh.order, np.full((1, 4), 1 / 4))))[:, 0] < 0
    else:
        cells, mirrored = samples.tetrahedra, np.array([0, 2, 1, 3])
        is_left = _signed_volumes(samples.positions, cells) < 0
    cells[is_left] = cells[is_left].take(mirrored, axis=1)
    reflects = np.linalg.det([copy.rotation for copy in mesh.copies]) < 0
    reflected = cells.take(mirrored, axis=1) if reflects.any() else cells
    copies = zip(numbers.astype(np.int32), reflects, strict=True)
    return np.concatenate([own.take(reflected if reflection else cells) for own, reflection in copies])


def _mean_by(groups: Ints, values: Floats) -> Floats:
    return np.column_stack([np.bincount(groups, column) for column in values.T]) / np.bincount(groups)[:, None]


@cache
def _small_tetrahedra(cuts: int) -> Ints:
    """Freudenthal's subdivision. Each piece has edges along those of the element, so thin ones stay valid."""
    sums = node_indices(cuts)[:, :0:-1].cumsum(axis=1)
    node_at = {tuple(row): node for node, row in enumerate(sums.tolist())}
    pieces = []
    for start, steps in product(product(range(cuts), repeat=3), permutations(np.eye(3, dtype=int).tolist())):
        path = [tuple(row) for row in np.cumsum([start, *steps], axis=0).tolist()]
        if all(corner in node_at for corner in path):
            pieces.append([node_at[corner] for corner in path])
    return np.array(pieces)
