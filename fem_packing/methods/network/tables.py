"""The arrays that the compiled kernels read. Lengths are in the pack's unit, and conductivities in W/(m K)."""

from typing import NamedTuple

import numpy as np

from ...support.arrays import Bools, Floats, Ints


class Pores(NamedTuple):
    gas: float
    liquid: float
    # The thickness of gas that resists as much as a grain's surface does, and the g of a Knudsen gas.
    jump: float
    knudsen: float
    # As `jump`, for rough grains in the liquid.
    wet_jump: float


class Grains(NamedTuple):
    radii: Floats
    conductivities: Floats
    # From the centre to the point from which the cell is fanned out. It lies deep in the solid, even if that is cut.
    apexes: Floats
    # A grain's functions are this many harmonic polynomials, the first being 1; then its bulges, which are the first
    # few of those again, but live in the pore alone; and then its contact modes.
    polynomials: Ints
    bulges: Ints
    mode_starts: Ints
    # The centre and radius of each neighbour, about the grain's own centre. Only a Knudsen gas needs them.
    neighbour_starts: Ints
    neighbours: Floats


class Faces(NamedTuple):
    """The Laguerre faces, as in `Tessellation`. Where there are two columns, they are for the two sides."""

    grains: Ints
    offsets: Floats
    normals: Floats
    heights: Floats
    hubs: Floats
    # The radius of the circle in which the two grains' curvatures would touch a plane: 2 r₁ r₂ / (r₁ + r₂).
    curvature_radii: Floats
    spots: Floats
    resistances: Floats
    # Liquid fills the double cone from the centres to the circle of this radius on the face.
    rings: Floats
    # The finest detail of the field about the hub, or about the spot's rim.
    widths: Floats
    # The share of its element's matrix that counts: 1, except on slivers.
    softenings: Floats
    # The numbers of the face's own contact modes, or -1.
    modes: Ints


def sides_of(faces: Faces) -> Ints:
    """The grains on both sides of each face. Beyond a wall lies the first one's mirror image."""
    return np.where(faces.grains < 0, faces.grains[:, :1], faces.grains)


class Rims(NamedTuple):
    """The faces' edges, cut into pieces that are short beside the pores. Each piece starts at one point."""

    starts: Ints
    points: Floats
    # The numbers of the temperature at the piece's start, and of its parabola, or -1 for a piece too short for one.
    corners: Ints
    parabolas: Ints
    # How much of the pores at the piece's first and second half is flooded.
    flooded: Floats

    @property
    def flooded_faces(self) -> Bools:
        """The faces with a flooded pore on any side."""
        return np.logical_or.reduceat(self.flooded.any(axis=1), self.starts[:-1])


class Modes(NamedTuple):
    """Harmonic functions that carry a contact's heat into its grain, in the order of their grains."""

    # From the centre towards the contact, which is `bases` away.
    axes: Floats
    bases: Floats
    # The sum of isothermal discs about that axis at `depths` beyond it, less a polynomial. Most discs are points.
    starts: Ints
    depths: Floats
    radii: Floats
    # Whether a disc is bent into a cap about the grain's centre. Its radius is then that of its stereographic image.
    is_cap: Bools
    strengths: Floats
    taylor: Floats
