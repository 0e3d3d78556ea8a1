"""The faces between the Laguerre cells of a pack of any size, as flat arrays."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..errors import SolveError
from ..support.arrays import Bools, Floats, Ints
from ..support.compiled import in_parallel, kernel, subroutine
from ..support.threads import spans
from . import clipping

# In mean radii: corners this near each other are one vertex, and a face of less area is none.
_SAME_VERTEX, _LEAST_AREA = 1e-6, 1e-12
# In radii: the least distance by which a hub is moved in from its face's rim.
_LEAST_INSET = 5e-3


@dataclass(frozen=True, eq=False)
class Tessellation:
    """Each face once. Its points are measured from the centre of its `first` sphere."""

    # Inside the box along its periodic axes.
    centres: Floats
    radii: Floats
    sides: Floats
    periodic: Bools
    first: Ints
    # A sphere, or a wall: -1 and -2 at the low and high end of x, -3 and -4 of y, -5 and -6 of z.
    second: Ints
    # To the centre of the second sphere's image, or of the first one's mirror image in the wall.
    offsets: Floats
    # Away from the first sphere, whose centre is `heights` below the face. That is negative if it lies beyond.
    normals: Floats
    heights: Floats
    # A face's corners run from its start to the next face's, anticlockwise about its normal.
    starts: Ints
    corners: Floats

    @cached_property
    def face_of_corner(self) -> Ints:
        return np.repeat(np.arange(len(self.first), dtype=np.int32), np.diff(self.starts))

    @cached_property
    def following(self) -> Ints:
        """For each corner, the next one of its face."""
        following = np.arange(1, len(self.corners) + 1, dtype=np.int32)
        following[self.starts[1:] - 1] = self.starts[:-1]
        return following

    @property
    def edge_vectors(self) -> Floats:
        """From each corner to the following one. They are not kept, to spare the memory of large beds."""
        return self.corners[self.following] - self.corners

    @cached_property
    def vertices(self) -> Ints:
        """For each corner, its number among the vertices, at each of which the cells of four grains usually meet."""
        return self.numbered(self.corners, self.face_of_corner, _SAME_VERTEX)

    @cached_property
    def edges(self) -> Ints:
        """For each corner, the number of the edge from it to the following one."""
        return self.numbered((self.corners + self.corners[self.following]) / 2, self.face_of_corner, _SAME_VERTEX)

    @cached_property
    def nearest(self) -> Floats:
        """The point of each face that is nearest to its spheres."""
        return self._measures[:, :3]

    @cached_property
    def hubs(self) -> Floats:
        """A point well inside each face, from which it is fanned out: the contact, where the face has one."""
        return self._measures[:, 3:6]

    @property
    def areas(self) -> Floats:
        return self._measures[:, 6]

    @property
    def solid_volume(self) -> float:
        """Exact, with overlaps counted once and the parts beyond the walls left out."""
        return float(self._measures[:, 7].sum())

    @cached_property
    def far_heights(self) -> Floats:
        """Of each face above the centre of its second sphere."""
        return np.einsum("ij,ij->i", self.offsets, self.normals) - self.heights

    def numbered(self, points: Floats, faces: Ints, tolerance: float) -> Ints:
        """Numbers from 0 for points on these faces, equal for those that coincide or are periodic images."""
        return _numbered(points + self.centres[self.first[faces]], np.where(self.periodic, self.sides, 0.0), tolerance)

    @cached_property
    def _measures(self) -> Floats:
        far_radii = np.where(self.second < 0, 0.0, self.radii[np.maximum(self.second, 0)])
        spheres = np.column_stack([self.heights, self.radii[self.first], self.far_heights, far_radii])
        return _measured(self.corners, self.starts, self.normals, spheres)


def tessellate(centres: Floats, radii: Floats, sides: Floats, periodic: Bools) -> Tessellation:
    """
    >>> cells = tessellate(np.zeros((1, 3)), np.ones(1), np.full(3, 2.0), np.ones(3, bool))
    >>> cells.areas.tolist(), int(cells.vertices.max()) + 1, int(cells.edges.max()) + 1, round(cells.solid_volume, 5)
    ([4.0, 4.0, 4.0], 1, 3, 4.18879)
    """
    radii, sides = radii.astype(float), sides.astype(float)
    centres = np.where(periodic, np.mod(centres, sides), centres)
    grid = clipping.sorted_into_bins(centres, radii, sides, periodic)
    try:
        parts = list(in_parallel(lambda span: clipping.faces_of(grid, *span), spans(len(radii), 2000)))
    except OverflowError:
        raise SolveError("One grain has thousands of neighbours. Leave the finest grains out.") from None
    rows, corners = (np.concatenate(each) for each in zip(*parts, strict=True))

    def assembled(rows: Floats, corners: Floats) -> Tessellation:
        first, second, counts = rows[:, [clipping.OWNER, clipping.BEYOND, clipping.COUNT]].T.astype(np.int64, order="C")
        offsets, normals = (rows[:, column : column + 3].copy() for column in (clipping.OFFSET, clipping.NORMAL))
        faces = first, second, offsets, normals, rows[:, clipping.DISTANCE].copy(), np.append(0, counts.cumsum())
        return Tessellation(centres, radii, sides, periodic, *faces, corners)

    cells = assembled(rows, corners)
    kept = cells.areas > _LEAST_AREA
    return cells if kept.all() else assembled(rows[kept], corners[kept[cells.face_of_corner]])


@kernel
def _measured(corners: Floats, starts: Ints, normals: Floats, spheres: Floats) -> Floats:
    """By face: its nearest point, its hub, its area, and the solid in the cones over it."""
    measures = np.zeros((len(normals), 8))
    for face in range(len(normals)):
        x, y, z = normals[face]
        height, radius, far_height, far_radius = spheres[face]
        a, b, c = (0.0, z, -y) if abs(x) < 0.6 else (y, -x, 0.0)
        length = math.sqrt(a * a + b * b + c * c)
        a, b, c = a / length, b / length, c / length
        d, e, f = y * c - z * b, z * a - x * c, x * b - y * a
        # In the face's plane, as complex numbers about the foot of the centres.
        area, solid, is_inside = 0.0, 0.0, True
        moment, nearest, end = 0j, complex(math.inf, 0), 0j
        for step in range(starts[face] - 1, starts[face + 1]):
            p, q, r = corners[step if step >= starts[face] else starts[face + 1] - 1]
            start, end = end, complex(p * a + q * b + r * c, p * d + q * e + r * f)
            length = abs(end - start)
            if step < starts[face] or length < _LEAST_AREA:
                continue
            direction = (end - start) / length
            along, across = (start / direction).real, -(start / direction).imag
            area, moment = area + across * length / 2, moment + across * length / 6 * (start + end)
            closest = start + direction * min(max(-along, 0), length)
            nearest, is_inside = closest if abs(closest) < abs(nearest) else nearest, is_inside and across > 0
            solid += _cone_volume(height, radius, across, along, along + length)
            solid += _cone_volume(far_height, far_radius, across, along, along + length) if far_radius else 0.0
        margin, nearest = abs(nearest) if is_inside else 0.0, 0j if is_inside else nearest
        # The field varies over the length of the tangent from here to the spheres, or over a part of their spot.
        power = abs(nearest) ** 2 + height**2 - radius**2
        scale = math.sqrt(max(power, -power / 4) + (_LEAST_INSET * radius) ** 2)
        inward = moment / max(area, _LEAST_AREA) - nearest
        hub = nearest if margin > 0.3 * scale else nearest + inward * min(1, scale / max(abs(inward), _LEAST_AREA))
        for column, point in ((0, nearest), (3, hub)):
            measures[face, column] = height * x + point.real * a + point.imag * d
            measures[face, column + 1] = height * y + point.real * b + point.imag * e
            measures[face, column + 2] = height * z + point.real * c + point.imag * f
        measures[face, 6], measures[face, 7] = area, solid
    return measures


@subroutine
def _cone_volume(height: float, radius: float, across: float, start: float, end: float) -> float:
    """The signed volume of a sphere in the cone over the triangle between its foot and a side, `across` from it."""
    disc = max(radius**2 - height**2, 0.0)
    half_chord = math.sqrt(max(disc - across**2, 0.0))
    enter, leave = min(max(-half_chord, start), end), min(max(half_chord, start), end)
    volume = height * abs(across) * (leave - enter) / 6
    for along, sign in ((enter, 1.0), (start, -1.0), (end, 1.0), (leave, -1.0)):
        azimuth = math.atan2(along, abs(across))
        hidden = math.atan2(height * along, abs(across) * math.sqrt(height**2 + across**2 + along**2))
        sector = radius**3 / 3 * (azimuth * height / max(radius, abs(height)) - hidden)
        volume += sign * (azimuth * height * disc / 6 + sector)
    return volume if across > 0 else -volume


@kernel
def _numbered(points: Floats, periods: Floats, tolerance: float) -> Ints:
    """Each point joins the earliest within `tolerance` that has joined none, so equal points always agree."""
    slots = 2 * len(points) + 1
    table, numbers = np.full(slots, -1, np.int32), np.empty(len(points), np.int64)
    bins, widths = np.zeros(3, np.int64), np.full(3, 20 * tolerance)
    for axis in range(3):
        if periods[axis]:
            bins[axis] = max(int(periods[axis] / widths[axis]), 1)
            widths[axis] = periods[axis] / bins[axis]
    count, near = 0, np.empty((3, 2), np.int64)
    for index in range(len(points)):
        for axis in range(3):
            place = points[index, axis] / widths[axis]
            near[axis, 0] = math.floor(place)
            near[axis, 1] = math.floor(place + math.copysign(tolerance / widths[axis], place - near[axis, 0] - 0.5))
        earliest, free = index, 0
        # The point's own bin comes last, and leaves the slot for it.
        for choice in range(7, -1, -1):
            slot, is_new = 0, True
            for axis in range(3):
                other = choice >> axis & 1
                is_new = is_new and (not other or near[axis, 0] != near[axis, 1])
                slot = slot * 1_000_003 + (near[axis, other] % bins[axis] if bins[axis] else near[axis, other])
            free = (slot * 7919) % slots if is_new else free
            while is_new and table[free] >= 0:
                known, square = table[free], 0.0
                for axis in range(3):
                    apart = points[index, axis] - points[known, axis]
                    square += (apart - periods[axis] * np.rint(apart / periods[axis]) if periods[axis] else apart) ** 2
                earliest, free = min(earliest, known) if square < tolerance**2 else earliest, (free + 1) % slots
        if earliest == index:
            table[free], numbers[index], count = index, count, count + 1
        else:
            numbers[index] = numbers[earliest]
    return numbers
