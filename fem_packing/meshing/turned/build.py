"""From the grains' skins to the mesh of the box."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...geometry.media import Phase
from ...geometry.shapes.skin import Skin
from ...geometry.shapes.triangles import area_vectors
from ...geometry.shapes.turned_pack import TurnedPack
from ...support.arrays import Floats, Ints
from ...support.gmsh_session import gmsh_model
from ...support.graph import components
from ...support.threads import in_threads
from ..checks import MeshError
from ..mesh import CellMesh, Mirror, Pairing, Region
from .grain import Grain, grains_of
from .roughness import facet_roughness, roughness_misfit
from .sizes import Sizes
from .skins import grain_skin
from .walls import wall_triangles

# Sizes come from the skins alone, and thin gaps must not be mistaken for surfaces that coincide.
_OPTIONS = {
    "Mesh.MeshSizeFromPoints": 0,
    "Mesh.MeshSizeExtendFromBoundary": 0,
    "Mesh.ToleranceInitialDelaunay": 1e-14,
    "Mesh.AngleToleranceFacetOverlap": 1e-4,
    "Geometry.AutoCoherence": 0,
    "Geometry.Tolerance": 1e-13,
}
_TRIANGLE, _TETRAHEDRON = 2, 4


class Facets(NamedTuple):
    """The triangles of all skins inside the box."""

    # By triangle, corner and coordinate.
    corners: Floats
    grains: Ints
    roughness: Floats


def turned_mesh(pack: TurnedPack, skinned: Facets, sizes: Sizes, flooded: bool) -> CellMesh:
    facets, owners, roughness = skinned
    with gmsh_model(_OPTIONS) as gmsh:
        try:
            surfaces = [facets, *wall_triangles(gmsh, pack, facets, sizes)]
            corners, index = np.unique(np.vstack(surfaces).reshape(-1, 3) + 0.0, axis=0, return_inverse=True)
            skins, *walls = np.split(index.reshape(-1, 3), np.cumsum([len(each) for each in surfaces])[:-1])
            points, tetrahedra = _filled(gmsh, corners, np.vstack(walls), skins, sizes)
        except Exception as error:
            # Gmsh raises the bare base class; anything else is not its failure.
            if type(error) is not Exception:
                raise
            raise MeshError(f"Gmsh: {error}") from None
    regions, region_of = _regions(pack, flooded)
    mesh = CellMesh(
        tetrahedra,
        points[tetrahedra],
        np.zeros(len(tetrahedra), dtype=int),
        regions,
        pack.cell,
        mirrors=tuple(Mirror(walls[wall], np.eye(3)[wall // 2]) for wall in range(6) if not pack.periodic[wall // 2]),
        pairings=tuple(Pairing(walls[2 * axis], walls[2 * axis + 1]) for axis in range(3) if pack.periodic[axis]),
        gap_width=pack.gap_width,
    )
    numbers = mesh.facet_numbers(skins)
    if (numbers < 0).any():
        raise MeshError("Gmsh changed a grain's surface")
    mesh.region[:] = _regions_behind(mesh, numbers, facets, region_of[owners])
    return replace(mesh, misfit=roughness_misfit(mesh, numbers, roughness))


def facets_of(pack: TurnedPack, sizes: Sizes) -> Facets:
    def of_grain(grain: Grain) -> tuple[Floats, Floats]:
        skin, corners = _in_the_box(pack, grain_skin(grain, sizes))
        return corners, facet_roughness(grain, skin)

    facets, roughness = zip(*in_threads(of_grain, grains_of(pack)), strict=True)
    grains = np.repeat(np.arange(len(facets)), list(map(len, facets)))
    return Facets(np.vstack(facets), grains, np.concatenate(roughness))


def _in_the_box(pack: TurnedPack, skin: Skin) -> tuple[Skin, Floats]:
    """The triangles that the box holds, or an image of which it does, other than in a wall; and their corners there."""
    cell, periodic = np.array(pack.cell), np.array(pack.periodic)
    nearest = np.rint(skin.points / cell)
    is_on_wall = skin.points == nearest * cell
    periods = np.where(is_on_wall, nearest, np.floor(skin.points / cell))
    wrapped = np.where(is_on_wall, 0, skin.points - periods * cell)
    home = periods[skin.triangles].min(axis=1, keepdims=True)
    # Images of a point on a wall differ by exactly the cell's side, and so are found by comparing their coordinates.
    corners = wrapped[skin.triangles] + (periods[skin.triangles] - home) * cell
    is_kept = ((periodic | (home[:, 0] == 0)) & corners.any(axis=1)).all(axis=1)
    return Skin(skin.points, skin.triangles[is_kept], skin.is_curved[is_kept]), corners[is_kept]


def _filled(gmsh: Any, points: Floats, walls: Ints, skins: Ints, sizes: Sizes) -> tuple[Floats, Ints]:
    """The points, with those that are added after them, and tetrahedra that have all these triangles as faces."""
    model = gmsh.model
    gmsh.clear()
    outer, inner = model.addDiscreteEntity(2), model.addDiscreteEntity(2)
    model.mesh.addNodes(2, outer, np.arange(1, len(points) + 1), points.ravel())
    model.mesh.addElementsByType(outer, _TRIANGLE, [], walls.ravel() + 1)
    model.mesh.addElementsByType(inner, _TRIANGLE, [], skins.ravel() + 1)
    volume = model.geo.addVolume([model.geo.addSurfaceLoop([outer])])
    model.geo.synchronize()
    model.mesh.embed(2, [inner], 3, volume)
    options = {"MeshSizeExtendFromBoundary": 1, "MeshSizeMax": sizes.largest, "Renumber": 0}
    for name, value in options.items():
        gmsh.option.setNumber(f"Mesh.{name}", value)
    model.mesh.generate(3)
    tags, coordinates, _ = model.mesh.getNodes()
    used, tetrahedra = np.unique(model.mesh.getElementsByType(_TETRAHEDRON)[1], return_inverse=True)
    if len(used) < len(points) or used[len(points) - 1] != len(points):
        raise MeshError("Gmsh left out a part of the box")
    nodes = np.zeros((int(tags.max()) + 1, 3))
    nodes[tags] = coordinates.reshape(-1, 3)
    return nodes[used], np.sort(tetrahedra.reshape(-1, 4), axis=1)


def _regions(pack: TurnedPack, flooded: bool) -> tuple[tuple[Region, ...], Ints]:
    """The pores, then one region for each conductivity that the grains have; and each grain's."""
    pores = Region(*(("liquid", Phase.LIQUID) if flooded else ("fluid", Phase.FLUID)), 1 - pack.solid_fraction)
    if not pack.conductivities:
        return (pores, Region("solid", Phase.SOLID, pack.solid_fraction)), np.ones(len(pack.shapes), dtype=int)
    values, index = np.unique(pack.conductivities, return_inverse=True)
    # One of many may be a mere chip at a wall, whose relative volume says nothing. The pores' volume checks the sum.
    solids = (Region(f"solid_{i}", Phase.SOLID, None, value) for i, value in enumerate(values.tolist(), 1))
    return (pores, *solids), index + 1


def _regions_behind(mesh: CellMesh, numbers: Ints, facets: Floats, regions: Ints) -> Ints:
    """Each element's region, spread from those of the `facets`, whose `numbers` in the mesh these are."""
    sides = mesh.topology.f2t
    joins = sides[1] >= 0
    joins[numbers] = False
    piece = components(len(mesh.tetrahedra), *sides[:, joins])
    heights = ((mesh.nodes[sides[:, numbers]].mean(axis=2) - facets[:, 0]) * area_vectors(facets)).sum(axis=2)
    behind, before = np.take_along_axis(sides[:, numbers], heights.argsort(axis=0), axis=0)
    region = np.zeros(len(piece), dtype=int)
    region[piece[behind]] = regions
    if region[piece[before]].any():
        raise MeshError("a grain's surface is not closed")
    return region[piece]
