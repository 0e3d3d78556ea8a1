"""The fast kernel: the matrices of forms.py, as a few dense products over many elements at once."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from ...geometry.lagrange import adjugates, jacobians, nodes_on_face, shape_gradients, shape_values
from ...geometry.quadrature import simplex_rule
from ...geometry.symmetric_rules import symmetric_rule
from ...meshing.checks import MeshError
from ...support.arrays import Floats, Ints
from ...support.threads import in_threads, spans
from .conduction import Conduction
from .space import Space
from .stiffness import Stiffness

# The gradients of one chunk of elements are this many numbers: few enough to stay near the processor, and enough that
# threads seldom wait for Python.
_CHUNK_NUMBERS = 400_000
# A thread takes this many chunks at a time. Fewer are done before a second one would have paid for its start.
_CHUNKS_PER_TASK = 8
# A point of a meshed gap may lie just inside the true grain. It must still conduct, if next to nothing.
_LEAST_WIDTH = 1e-20


def assemble(space: Space, conduction: Conduction, unit_matrices: Floats | None = None) -> Stiffness:
    """Integrate ∫ k ∇u·∇v over each element that conducts, and ∫ [u][v] / R over each interface.

    Parameters
    ----------
    space, conduction
        The shape functions on the curved mesh, and the coefficients.
    unit_matrices
        Those of `unit_element_matrices`, where the caller has kept them.

    Returns
    -------
    Stiffness
        The same as `forms.assemble_forms` gives, to round-off.

    Raises
    ------
    MeshError
        If an element is folded at a quadrature point.
    """
    elements = conduction.elements
    if unit_matrices is None:
        matrices = _element_matrices(space, conduction)
    else:
        matrices = unit_matrices * conduction.conductivity[elements, None, None]
    return Stiffness(space, elements, matrices, _interface_masses(space) / conduction.resistance[:, None, None])


def unit_element_matrices(space: Space, conduction: Conduction) -> Floats:
    """The matrices of the elements that conduct, for a bulk conductivity of 1."""
    return _element_matrices(space, replace(conduction, conductivity=np.sign(conduction.conductivity)))


def local_conductivity(space: Space, conduction: Conduction, elements: Ints, geometry_values: Floats) -> Floats:
    """The conductivity by element and point, at the points where the geometry has these shape values."""
    conductivity = np.repeat(conduction.conductivity[elements, None], len(geometry_values), axis=1)
    rarefied = conduction.knudsen_distance[elements] > 0
    if rarefied.any():
        mesh = space.mesh
        assert mesh.gap_width is not None, "the mesher must give the gap's width for a Knudsen gas"
        width = np.maximum(mesh.gap_width(geometry_values @ mesh.nodes[elements[rarefied]]), _LEAST_WIDTH)
        conductivity[rarefied] *= width / (width + 2 * conduction.knudsen_distance[elements[rarefied], None])
    return conductivity


def cell_rule(order: int) -> tuple[Floats, Floats]:
    # A curved element's integrand is no polynomial, so it gets at least two degrees more than a straight one needs.
    return symmetric_rule(2 * order)


def interface_rule(order: int) -> tuple[Floats, Floats]:
    return simplex_rule(2, order + 2)


@lru_cache(maxsize=32)
def _reference_tables(order: int, geometry_order: int) -> tuple[Floats, Floats, Floats, Floats]:
    points, weights = cell_rule(order)
    # Laid out as `jacobians` multiplies them.
    geometry_gradients = shape_gradients(geometry_order, points).transpose(1, 2, 0).copy().transpose(2, 0, 1)
    return weights, shape_gradients(order, points), shape_values(geometry_order, points), geometry_gradients


def _element_matrices(space: Space, conduction: Conduction) -> Floats:
    elements = conduction.elements
    weights, gradients, geometry_values, geometry_gradients = _reference_tables(space.order, space.mesh.order)
    points, _, width = gradients.shape
    matrices = np.empty((len(elements), width, width))
    # At low orders the Jacobian's nine entries take more room than the gradients.
    step = max(_CHUNK_NUMBERS // (3 * points * max(width, 9)), 1)

    def integrate(start: int) -> None:
        chunk = elements[start : start + step]
        determinants, cofactors = adjugates(jacobians(space.mesh.nodes[chunk], geometry_gradients))
        if not (determinants * determinants[:, :1] > 0).all():
            raise MeshError("an element is folded at a quadrature point")
        scale = local_conductivity(space, conduction, chunk, geometry_values) * weights / np.abs(determinants)
        # K = BᵀB, with B the physical gradients weighted by the root of k·w·|det J|.
        cofactors *= np.sqrt(scale)
        weighted = np.ascontiguousarray(cofactors.transpose(3, 0, 2, 1)).reshape(points, -1, 3)
        physical = (weighted @ gradients).reshape(3 * points, len(chunk), width).swapaxes(0, 1)
        np.matmul(physical.mT, physical, out=matrices[start : start + step])

    in_threads(lambda span: list(map(integrate, range(*span, step))), spans(len(elements), _CHUNKS_PER_TASK * step))
    return matrices


def _interface_masses(space: Space) -> Floats:
    mesh, width = space.mesh, space.face_width
    if not len(space.interfaces):
        return np.empty((0, width, width))
    points, weights = interface_rule(space.order)
    values = shape_values(space.order, points)[:, nodes_on_face(space.order, (0, 1, 2))]
    gradients = shape_gradients(mesh.order, points)[:, :, nodes_on_face(mesh.order, (0, 1, 2))]
    tangents = jacobians(mesh.nodes[mesh.facet_nodes(space.interfaces, mesh.order)], gradients)
    areas = np.linalg.norm(np.cross(tangents[:, 0], tangents[:, 1], axis=0), axis=0) * weights
    return (values.T * areas[:, None, :]) @ values
