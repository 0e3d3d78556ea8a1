"""The pores of a pack, one about each vertex of its tessellation, and the throats that join them along its edges.

On each face that has the vertex as a corner, the pore holds the kite between the face's hub, the middles of two edges
and that corner, coned to both spheres' centres. So the pores share out the whole void, and no part of it twice.
"""

import heapq
import math
from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..support.arrays import Bools, Floats, Ints
from ..support.compiled import kernel
from ..support.graph import components
from .tessellation import Tessellation

# In mean radii. Overlapping grains can close a pore or a throat, and then it counts as this narrow.
_NARROWEST = 1e-4
# A cluster with this share of the pores stands for one that spans the bed. It grows so fast there that 0.02 or 0.1
# would do as well.
_LARGE_CLUSTER = 0.05
# A triangle that is lower than this has no volume over it.
_FLAT = 1e-9
# Wider than any face.
_EVERYWHERE = 1e30


@dataclass(frozen=True, eq=False)
class Pores:
    cells: Tessellation

    @cached_property
    def volumes(self) -> Floats:
        # The cone of a sphere whose centre lies beyond its face counts negative, and may outweigh a pore's others.
        signed = self.held(np.full(len(self.cells.first), _EVERYWHERE))
        volumes = np.maximum(signed, 0)
        return volumes * (signed.sum() / volumes.sum())

    @cached_property
    def radii(self) -> Floats:
        """Of the ball that fits each pore."""
        return self._clearances(self.cells.corners, self.cells.vertices)

    def held(self, rings: Floats) -> Floats:
        """By pore, the volume that lies within each face's radius in `rings` of that face's axis."""
        cells = self.cells
        kites = _kite_volumes(cells.corners, cells.starts, cells.normals, cells.hubs, self._spheres, rings)
        return np.bincount(cells.vertices, kites).astype(float)

    def invasion(self) -> tuple[Ints, Floats]:
        """The pores in the order that a fluid enters them, always by the widest throat in its reach.

        With each comes the radius of the narrowest throat passed so far.
        """
        cells = self.cells
        along = cells.edge_vectors
        nearest = -np.einsum("ij,ij->i", cells.corners, along) / np.maximum((along**2).sum(axis=1), _FLAT**2)
        throats = self._clearances(cells.corners + along * nearest.clip(0, 1)[:, None], cells.edges)
        corners = np.unique(cells.edges, return_index=True)[1]
        ends = np.array([cells.vertices[corners], cells.vertices[cells.following[corners]]])
        throats = np.minimum(throats, self.radii[ends].min(axis=0))
        sources = np.lexsort((-self.radii, ~self._first_network(ends, throats)))
        by_pore = np.argsort(ends.ravel(), kind="stable")
        starts = np.searchsorted(ends.ravel()[by_pore], np.arange(len(self.radii) + 1))
        order, passed = _invaded(starts, ends[::-1].ravel()[by_pore], np.tile(throats, 2)[by_pore], self.radii, sources)
        return order, np.minimum.accumulate(passed)

    def _first_network(self, ends: Ints, throats: Floats) -> Bools:
        """The pores of the first large cluster that forms as ever narrower throats are opened.

        In an endless bed that is where a fluid comes from. The widest pore of all may lie behind narrow throats.
        """
        count, widest_first = len(self.radii), ends[:, np.argsort(-throats, kind="stable")]

        def largest(opened: int) -> Bools:
            clusters = components(count, *widest_first[:, :opened])
            return clusters == np.bincount(clusters).argmax()

        return largest(bisect_left(range(len(throats)), _LARGE_CLUSTER, key=lambda opened: largest(opened).mean()))

    @cached_property
    def _spheres(self) -> Floats:
        """By face and side: its height above the centre, and the radius, which is 0 beyond a wall."""
        cells = self.cells
        far_radii = np.where(cells.second < 0, 0.0, cells.radii[np.maximum(cells.second, 0)])
        return np.column_stack([cells.heights, cells.radii[cells.first], cells.far_heights, far_radii]).reshape(
            -1, 2, 2
        )

    def _clearances(self, points: Floats, numbers: Ints) -> Floats:
        """The mean distance to the spheres around the points of each number, given one point for each corner."""
        radii = self._spheres[self.cells.face_of_corner, :, 1]
        power = (points**2).sum(axis=1) - radii[:, 0] ** 2
        distances = (np.sqrt(np.maximum(power[:, None] + radii**2, 0)) - radii) * (radii > 0)
        mean = np.bincount(numbers, distances.sum(axis=1)) / np.bincount(numbers, (radii > 0).sum(axis=1))
        return np.maximum(mean, _NARROWEST)


@kernel
def _invaded(starts: Ints, neighbours: Ints, throats: Floats, radii: Floats, sources: Ints) -> tuple[Ints, Floats]:
    order, passed, is_entered = np.empty(len(radii), np.int64), np.empty(len(radii)), np.zeros(len(radii), np.bool_)
    count = 0
    # Only a void that is in several pieces needs more than the first source.
    for source in sources:
        front = [(-radii[source], source)]
        while front:
            width, pore = heapq.heappop(front)
            if is_entered[pore]:
                continue
            order[count], passed[count], is_entered[pore] = pore, -width, True
            count += 1
            for link in range(starts[pore], starts[pore + 1]):
                if not is_entered[neighbours[link]]:
                    heapq.heappush(front, (-throats[link], neighbours[link]))
    return order, passed


@kernel
def _kite_volumes(
    corners: Floats, starts: Ints, normals: Floats, hubs: Floats, spheres: Floats, rings: Floats
) -> Floats:
    """By corner, the void over its kite that is within the face's ring."""
    volumes = np.zeros(len(corners))
    for face in range(len(rings)):
        first, last, ring = starts[face], starts[face + 1] - 1, rings[face]
        if ring == 0:
            continue
        hub, start = _in_plane(hubs[face], normals[face]), _in_plane(corners[last], normals[face])
        for corner in range(first, last + 1):
            end = _in_plane(corners[corner], normals[face])
            middle = (start + end) / 2
            spoke = _void_over(middle, hub, spheres[face], ring)
            volumes[corner - 1 if corner > first else last] += _void_over(start, middle, spheres[face], ring) + spoke
            volumes[corner] += _void_over(middle, end, spheres[face], ring) - spoke
            start = end
    return volumes


@kernel
def _in_plane(point: Floats, normal: Floats) -> complex:
    """A point of a face, as a complex number about the foot of the centres."""
    x, y, z = normal
    a, b, c = (0.0, z, -y) if abs(x) < 0.6 else (y, -x, 0.0)
    p, q, r = point
    across = p * (y * c - z * b) + q * (z * a - x * c) + r * (x * b - y * a)
    return complex(p * a + q * b + r * c, across) / math.sqrt(a * a + b * b + c * c)


@kernel
def _void_over(start: complex, end: complex, spheres: Floats, ring: float) -> float:
    """The signed void within `ring` of the axis, in both cones over the triangle of the foot, `start` and `end`.

    The ray to a point of the face at s from the foot leaves the sphere at the share t = r/√(h² + s²) of its length
    and the ring at t = ring/s, and holds the volume h t³/3 for each unit of the face's area up to there.
    """
    length = abs(end - start)
    turned = start * (end - start).conjugate() / max(length, _FLAT)
    if length < _FLAT or abs(turned.imag) < _FLAT:
        return 0.0
    across, low, high = abs(turned.imag), turned.real, turned.real + length
    side = across, low, high, math.atan2(across * length, across**2 + low * high)
    volume = 0.0
    for index in range(2):
        signed_height, radius = spheres[index]
        height = abs(signed_height)
        spot = math.sqrt(max(radius**2 - height**2, 0.0))
        if radius == 0 or ring <= spot:
            continue
        reach = ring * height / math.sqrt(radius**2 - ring**2) if ring < radius else _EVERYWHERE
        spot_area, spot_angle, _ = _within(spot, height, side)
        area, _, beyond_ring = _within(ring, height, side)
        _, angle, beyond_reach = _within(reach, height, side)
        cone = height * (area - spot_area + ring**3 * (beyond_ring - beyond_reach))
        volume += math.copysign(1 / 3, signed_height) * (cone - radius**3 * (angle - spot_angle))
    return -volume if turned.imag > 0 else volume


@kernel
def _within(radius: float, height: float, side: tuple[float, float, float, float]) -> tuple[float, float, float]:
    """Of a triangle's part within `radius` of the foot: the area, and the solid angle from `height` below the foot.

    Last comes ∫ dA/s³ over the rest of it. The far `side` is given by its distance, its ends and the angle it spans.
    """
    across, low, high, arcs = side
    if radius == 0:
        return 0.0, 0.0, 0.0
    half_chord = math.sqrt(max(radius**2 - across**2, 0.0))
    enter, leave = min(max(-half_chord, low), high), min(max(half_chord, low), high)
    angle, sines = 0.0, high / math.sqrt(across**2 + high**2) - low / math.sqrt(across**2 + low**2)
    if enter < leave:
        for along, sign in ((leave, 1.0), (enter, -1.0)):
            azimuth, distance = math.atan2(along, across), math.sqrt(across**2 + along**2)
            angle += sign * (azimuth - math.atan2(height * along, across * math.sqrt(height**2 + distance**2)))
            arcs, sines = arcs - sign * azimuth, sines - sign * along / distance
        if enter == low and leave == high:
            return across * (high - low) / 2, angle, 0.0
    slant = math.sqrt(height**2 + radius**2)
    area = (across * (leave - enter) + arcs * radius**2) / 2
    return area, angle + arcs * radius**2 / (slant * (slant + height)), arcs / radius - sines / across
