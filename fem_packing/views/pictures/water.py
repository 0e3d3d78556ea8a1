"""Plane sections of a network's liquid, in the shapes that its elements give it.

A ring is a double cone from two centres to a circle on their face, and a flooded pore is made of the double pyramids
over its corners of the faces around it. Both are therefore triangles on a face, joined to the centres on either side.
"""

from typing import TYPE_CHECKING

import numpy as np

from ...support.arrays import Floats, Ints
from .cutting import level_set

if TYPE_CHECKING:
    from ...methods.network.layout import Layout

_RING_SIDES = 12
# In mean radii: the planes at the box's sides lie this far inside it, so that cut grains cover their water.
_INSET = 0.01
# On the sides of a box of more grains than this the water would be too fine to see, and take much memory.
_MOST_GRAINS_WITH_WET_SIDES = 30_000


def water_sections(layout: "Layout") -> tuple[Floats, Floats, Ints]:
    """The `planes`, `water` and `water_planes` of a `Network`, in the pack's unit."""
    cells = layout.cells
    inset = np.full(3, _INSET * cells.radii.mean())
    # Through a grain's centre, which in a lattice is also through its contacts; but just beside the cones' tips.
    middle = cells.centres[np.linalg.norm(cells.centres - cells.sides / 2, axis=1).argmin()] + inset / 100
    middle = np.where(cells.periodic | (np.abs(middle / cells.sides - 0.5) < 0.25), middle, cells.sides / 2)
    planes = np.column_stack([inset, middle, cells.sides - inset])
    is_wet = (layout.faces.rings > 0) | layout.rims.flooded_faces
    places = range(3) if len(cells.radii) <= _MOST_GRAINS_WITH_WET_SIDES else [1]
    sections: list[Floats] = [np.empty((0, 3, 3))] * planes.size
    for axis in range(3 if is_wet.any() else 0):
        for place, section in zip(
            places, _across(layout, np.flatnonzero(is_wet), axis, planes[axis, places]), strict=True
        ):
            sections[3 * axis + place] = section
    return planes, np.concatenate(sections), np.repeat(np.arange(planes.size), [len(part) for part in sections])


def _across(layout: "Layout", faces: Ints, axis: int, places: Floats) -> list[Floats]:
    cells, rims = layout.cells, layout.rims
    origins, period = cells.centres[cells.first[faces]], cells.sides[axis]
    reach = np.maximum.reduceat(np.abs(rims.points[:, axis]), rims.starts[:-1])[faces]
    reach = np.maximum(reach, np.abs(cells.offsets[faces, axis]))
    sections = []
    for place in places:
        parts = []
        for step in (-1, 0, 1) if cells.periodic[axis] else (0,):
            near = np.abs(origins[:, axis] + step * period - place) < reach
            corners = _tetrahedra(layout, faces[near]).reshape(-1, 3) + step * period * np.eye(3)[axis]
            cut = level_set(np.arange(len(corners)).reshape(-1, 4), corners[:, axis] - place)
            parts.append(cut.of(corners)[cut.cells])
        sections.append(np.concatenate(parts))
    return sections


def _tetrahedra(layout: "Layout", faces: Ints) -> Floats:
    cells = layout.cells
    owners, bases = (np.concatenate(each) for each in zip(_flooded(layout, faces), _rings(layout, faces), strict=True))
    near = np.concatenate([bases, np.zeros((len(bases), 1, 3))], axis=1)
    far = np.concatenate([bases, cells.offsets[owners, None]], axis=1)
    origins = cells.centres[cells.first[owners], None]
    return np.concatenate([near + origins, (far + origins)[cells.second[owners] >= 0]])


def _flooded(layout: "Layout", faces: Ints) -> tuple[Ints, Floats]:
    """The triangles from a face's hub to the flooded halves of its rim's pieces, and the face of each."""
    rims = layout.rims
    counts = rims.starts[faces + 1] - rims.starts[faces]
    owners, sizes = np.repeat(faces, counts), np.repeat(counts, counts)
    places = np.arange(len(owners)) - np.repeat(counts.cumsum() - counts, counts)
    pieces = rims.starts[owners] + places
    ends = np.stack([rims.points[pieces], rims.points[rims.starts[owners] + (places + 1) % sizes]], axis=1)
    row, half = np.nonzero(rims.flooded[pieces] >= 0.5)
    return owners[row], np.stack([layout.faces.hubs[owners[row]], ends[row, half], ends[row].mean(axis=1)], axis=1)


def _rings(layout: "Layout", faces: Ints) -> tuple[Ints, Floats]:
    """The same for the circles of the rings."""
    faces = faces[layout.faces.rings[faces] > 0]
    normals = layout.cells.normals[faces]
    hubs = (normals * layout.cells.heights[faces, None])[:, None]
    rims = hubs + layout.faces.rings[faces, None, None] * circles_about(normals, _RING_SIDES)
    fans = np.stack([np.broadcast_to(hubs, rims.shape), rims, np.roll(rims, 1, axis=1)], axis=2)
    return np.repeat(faces, _RING_SIDES), fans.reshape(-1, 3, 3)


def circles_about(axes: Floats, sides: int) -> Floats:
    """Points on the unit circle about each unit vector, anticlockwise."""
    east = np.cross(axes, np.eye(3)[np.abs(axes).argmin(axis=1)])
    east /= np.linalg.norm(east, axis=1, keepdims=True)
    angles = np.linspace(0, 2 * np.pi, sides, endpoint=False)[:, None]
    return np.cos(angles) * east[:, None] + np.sin(angles) * np.cross(axes, east)[:, None]
