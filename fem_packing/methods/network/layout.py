"""From a bed to the tables of its network: which faces, which contacts get a mode, and which unknowns."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...beds.bed import Bed
from ...contacts.table import ROUND_OFF, Contacts
from ...geometry.media import Media
from ...geometry.pack import SpherePack
from ...geometry.tessellation import Tessellation, tessellate
from ...support.arrays import Bools, Floats, Ints
from ...support.compiled import in_parallel
from ...support.threads import spans
from .modes import DEEPEST, DEPTH_RATIO, solve_modes
from .slivers import softenings
from .spheres import as_pack, cone_volume, cylinder_volume
from .tables import Faces, Grains, Modes, Pores, Rims, sides_of

# In radii of curvature: across a wider gap the polynomials alone describe the grains.
CLOSE_GAP = 0.06
# But a grain that touches nothing takes its heat across wider ones: up to this many times its narrowest, and this wide.
_TIMES_NARROWEST, _WIDEST_GAP = 4.0, 0.6
# In radii: a grain whose centre is nearer to a face is fanned out from elsewhere, and one nearer still gets no mode
# there, because its spot is no constriction. A cap that is thinner than the last is left out.
_CENTRED_HEIGHT, _MODE_HEIGHT, _THINNEST_CAP = 0.6, 0.5, 2e-3
# A piece of rim is at most this many tangents to the grains long, and gets a parabola from this many.
_LONGEST_PIECE, _SHORTEST_PARABOLA = 1.87, 0.59
# In the smallest radii: points of the rims this near each other share their temperature.
_SAME_POINT = 3e-4
# The degrees of a grain's polynomials, and the grain's conductivities over the pores' below which it takes the next.
# A poor conductor's surface follows the temperatures of the pores around it, which are finer than its contacts'.
DEGREES, _RATIOS = (3, 5, 7), (4.0, 0.12)
_CUT_DEGREE = 4
# A wetted cap's edge is blunted over this share of its radius, and counts from this many times its spot's radius.
_CAP_LIFT, _LEAST_RING = 0.03, 1.05
# In radii: from this jump distance or clearance on, the field in the pores is not just that of the grains' surfaces.
_LOOSE_JUMP, _LOOSE_CLEARANCE = 0.02, 1.0


@dataclass(frozen=True, eq=False)
class Layout:
    """The unknowns are each grain's functions, the rims' corners, the rims' parabolas, and the plates' temperature."""

    cells: Tessellation
    # The number in the pack of each grain. One that lies within others, or barely reaches into the box, has no cell.
    members: Ints
    grains: Grains
    faces: Faces
    rims: Rims
    modes: Modes
    pores: Pores

    @cached_property
    def grain_starts(self) -> Ints:
        return np.append(0, (self.grains.polynomials + self.grains.bulges).cumsum()) + self.grains.mode_starts

    @cached_property
    def is_cut(self) -> Bools:
        """By grain: whether a wall or another grain cuts it deeply."""
        return np.linalg.norm(self.grains.apexes, axis=1) > 0

    @cached_property
    def parabola_start(self) -> int:
        return int(self.grain_starts[-1] + self.rims.corners.max() + 1)

    @cached_property
    def size(self) -> int:
        return int(self.parabola_start + self.rims.parabolas.max() + 2)


def layout_of(bed: Bed, most_degree: int = DEGREES[-1], least_degree: int = 0) -> Layout:
    pack, contacts = as_pack(bed)
    cells, members, apexes = _solid_cells(pack)
    media = bed.media
    jump = max(media.surface_resistance * media.fluid, media.rim_film)
    wet_jump = max(media.wet_resistance * media.liquid, media.rim_film)
    pores = Pores(*map(float, (media.fluid, media.liquid, jump, media.knudsen_distance, wet_jump)))
    conductivities = np.array(pack.conductivities or (media.grain,) * len(pack.radii), dtype=float)[members]
    rims = _rims(cells, _flooded_corners(cells, pack, media))
    # Liquid on any side of a contact carries most of its heat.
    flooded = rims.flooded_faces
    faces, finest = _faces(cells, _columns(cells, members, contacts, media), conductivities, pores, flooded)
    faces, modes, mode_starts = _modes(cells, faces, finest)
    counts = (
        _polynomials(cells, apexes, conductivities, max(pores.gas, pores.liquid), (least_degree, most_degree)),
        _bulges(cells, pores),
    )
    grains = Grains(cells.radii, conductivities, apexes, *counts, mode_starts, *_neighbours(cells, pores))
    for _ in in_parallel(
        lambda span: solve_modes(grains, faces, pores, modes, flooded, *span), spans(len(cells.first), 5000)
    ):
        pass
    return Layout(cells, members, grains, faces, rims, modes, pores)


def _polynomials(
    cells: Tessellation, apexes: Floats, conductivities: Floats, filler: float, bounds: tuple[int, int]
) -> Ints:
    neighbours = np.bincount(np.append(cells.first, cells.second[cells.second >= 0]))
    by_ratio = np.array(DEGREES)[(conductivities[:, None] < filler * np.array(_RATIOS)).sum(axis=1)]
    # A large grain among small ones needs the detail of its many neighbours.
    degrees = np.maximum(by_ratio, np.sqrt(neighbours).astype(np.int64) - 1)
    # A cut grain has edges, at which its contacts meet their mirror images.
    degrees = np.maximum(degrees, _CUT_DEGREE * apexes.any(axis=1))
    return (degrees.clip(*bounds) + 1) ** 2


def _bulges(cells: Tessellation, pores: Pores) -> Ints:
    """Those of degree 0 and 1, or none."""
    farthest = np.zeros(len(cells.radii))
    powers = (cells.corners**2).sum(axis=1) - cells.radii[cells.first[cells.face_of_corner]] ** 2
    powers = np.maximum.reduceat(powers, cells.starts[:-1])
    np.maximum.at(farthest, cells.first, powers)
    np.maximum.at(farthest, cells.second[cells.second >= 0], powers[cells.second >= 0])
    is_loose = np.sqrt(farthest + cells.radii**2) > (1 + _LOOSE_CLEARANCE) * cells.radii
    is_loose |= pores.jump + pores.knudsen > _LOOSE_JUMP * cells.radii
    return 4 * (is_loose & (max(pores.gas, pores.liquid) > 0))


def _both_sides(cells: Tessellation, points: Floats) -> tuple[Ints, Floats]:
    """The grain on each side of each face, and a point of the face about that grain's centre."""
    inner = cells.second >= 0
    return np.append(cells.first, cells.second[inner]), np.vstack([points, (points - cells.offsets)[inner]])


def _solid_cells(pack: SpherePack) -> tuple[Tessellation, Ints, Floats]:
    """The cells of the grains that have any solid in their own, those grains' numbers, and their apexes."""
    cells, members = pack.tessellation, np.arange(len(pack.radii))
    while True:
        count, radii = len(members), cells.radii
        owners, nearest = _both_sides(cells, cells.nearest)
        lowest = np.full(count, -np.inf)
        lowest[owners] = np.inf
        np.minimum.at(lowest, owners, np.append(cells.heights, cells.far_heights[cells.second >= 0]))
        # The cell's point nearest to the centre is the deepest in the solid.
        deepest = np.zeros((count, 3))
        outside = np.flatnonzero(lowest[owners] < 0)
        outside = outside[np.argsort(-np.linalg.norm(nearest[outside], axis=1))]
        deepest[owners[outside]] = nearest[outside]
        depths = np.where(np.isinf(lowest), 0, radii - np.linalg.norm(deepest, axis=1))
        kept = depths > _THINNEST_CAP * radii
        if kept.all() or not kept.any():
            break
        cells, members = tessellate(cells.centres[kept], radii[kept], cells.sides, cells.periodic), members[kept]
    areas = np.append(cells.areas, cells.areas[cells.second >= 0])
    hubs = _both_sides(cells, cells.hubs)[1] * areas[:, None]
    inward = (
        np.column_stack([np.bincount(owners, part) for part in hubs.T]) / np.bincount(owners, areas)[:, None] - deepest
    )
    wanted = np.maximum(depths - np.maximum(lowest, 0) / _CENTRED_HEIGHT, 0) / 2
    return (
        cells,
        members,
        deepest + inward * np.minimum(wanted / np.linalg.norm(inward, axis=1).clip(1e-12), 1)[:, None],
    )


def _flooded_corners(cells: Tessellation, pack: SpherePack, media: Media) -> Floats:
    if media.flooded_pores is None:
        return np.zeros(len(cells.corners))
    whole = pack.tessellation
    if cells is whole:
        return media.flooded_pores[cells.vertices]
    from scipy.spatial import KDTree

    known, wanted = (each.corners + each.centres[each.first[each.face_of_corner]] for each in (whole, cells))
    periods = cells.sides * cells.periodic
    known = np.where(cells.periodic, known % cells.sides % cells.sides, known)
    return media.flooded_pores[whole.vertices[KDTree(known, boxsize=periods).query(wanted)[1]]]


def _rims(cells: Tessellation, flooded: Floats) -> Rims:
    """How an edge is cut depends only on its ends and on its tangents, which are the same for all of its faces."""
    faces, starts, following = cells.face_of_corner, cells.corners, cells.following
    edges = cells.edge_vectors
    lengths = np.linalg.norm(edges, axis=1)
    along = np.clip(-np.einsum("ij,ij->i", starts, edges) / np.maximum(lengths**2, 1e-300), 0, 1)
    powers = ((starts + along[:, None] * edges) ** 2).sum(axis=1) - cells.radii[cells.first[faces]] ** 2
    smallest = cells.radii.min()
    tangents = np.sqrt(np.maximum(powers, (0.3 * smallest) ** 2))
    counts = np.clip(np.ceil(lengths / (_LONGEST_PIECE * tangents)), 1, 12).astype(np.int64)
    edge = np.repeat(np.arange(len(counts)), counts)
    firsts = np.append(0, counts.cumsum())
    steps, place = edges[edge] / counts[edge, None], np.arange(len(edge)) - firsts[edge]
    points = starts[edge] + place[:, None] * steps
    curved = (lengths / counts > _SHORTEST_PARABOLA * tangents)[edge]
    parabolas = np.full(len(edge), -1, np.int32)
    parabolas[curved] = cells.numbered((points + steps / 2)[curved], faces[edge[curved]], _SAME_POINT * smallest)
    is_past_middle = (place[:, None] + (0.25, 0.75)) / counts[edge, None] > 0.5
    halves = np.where(is_past_middle, flooded[following[edge], None], flooded[edge, None])
    corners = cells.numbered(points, faces[edge], _SAME_POINT * smallest).astype(np.int32)
    return Rims(firsts[cells.starts], points, corners, parabolas, halves.astype(np.float32))


def _columns(cells: Tessellation, members: Ints, contacts: Contacts | None, media: Media) -> Floats:
    """The spot, its resistance and the ring of each face: from the table of contacts, or else from the geometry."""
    radii, inner = cells.radii[cells.first], cells.second >= 0
    overlapping = radii - np.abs(cells.heights) > ROUND_OFF
    spots = np.sqrt(np.maximum(radii**2 - cells.heights**2, 0)) * overlapping
    # A grain against a plate has no resistance.
    columns = np.array([spots, media.spot_resistance * inner, np.zeros_like(spots)])
    if contacts is None or not len(contacts.first):
        return columns
    grain_of = np.full(max(members.max(), contacts.first.max(), contacts.second.max()) + 1, -1)
    grain_of[members] = np.arange(len(members))

    def names(first: Ints, second: Ints, offsets: Floats) -> Ints:
        periods = np.rint((offsets - cells.centres[second] + cells.centres[first]) / cells.sides).astype(np.int64)
        image = periods @ (81, 9, 1)
        image = np.where((first > second) | ((first == second) & (image < 0)), -image, image)
        return (np.minimum(first, second) * len(members) + np.maximum(first, second)) * 1000 + image

    first, second = grain_of[contacts.first], grain_of[contacts.second]
    rows = np.flatnonzero((first >= 0) & (second >= 0))
    faces = np.flatnonzero(inner)
    listed = names(first[rows], second[rows], contacts.offsets[rows])
    present = names(cells.first[faces], cells.second[faces], cells.offsets[faces])
    _, row, face = np.intersect1d(listed, present, assume_unique=False, return_indices=True)
    columns[:, faces[face]] = np.array([contacts.spots, contacts.resistances, contacts.rings])[:, rows[row]]
    return columns


def _faces(
    cells: Tessellation, columns: Floats, conductivities: Floats, pores: Pores, flooded: Bools
) -> tuple[Faces, Floats]:
    """The faces without their modes, and the depth of the nearest source that each needs; inf for no mode."""
    spots, resistances, cylinders = columns
    grains = np.column_stack([cells.first, cells.second])
    pairs = np.where(grains < 0, grains[:, :1], grains)
    radii, heights = cells.radii[pairs], np.column_stack([cells.heights, cells.far_heights])
    curvature_radii = 2 / (1 / radii).sum(axis=1)
    rings = np.zeros_like(cylinders)
    wet = cylinders > spots
    rings[wet] = _cone_radii(cylinders[wet], heights[wet], radii[wet])
    is_wet = wet | flooded
    filler, film = (
        np.where(is_wet, pores.liquid, pores.gas),
        np.where(is_wet, pores.wet_jump, pores.jump + pores.knudsen),
    )

    closed = np.where(spots > 0, spots**2, np.minimum(radii[:, 0] ** 2 - cells.heights**2, 0))
    power = np.maximum((cells.nearest**2).sum(axis=1) - cells.heights**2 - closed, 0)
    # Heat crowds through a disc that is √(gap · r) or r / κ wide, whichever is more.
    with np.errstate(divide="ignore", invalid="ignore"):
        spreading = np.nan_to_num(filler * (1 / conductivities[pairs]).mean(axis=1), nan=0.0, posinf=1.0)
    crowding = np.maximum(np.sqrt(power + 2 * film * curvature_radii), np.minimum(spreading, 0.3) * curvature_radii)
    crowding = np.where(filler > 0, crowding, curvature_radii).clip(1e-7, None)
    smaller = radii.min(axis=1)
    finest = np.minimum(0.3 * crowding, 0.2 * smaller)
    # A spot that is far narrower than that carries next to nothing, and its own disc will do for it.
    finest = np.where((spots > 0) & (filler > 0), np.maximum(np.minimum(finest, spots), 0.3 * spots), finest)
    finest = np.where((spots > 0) & (filler == 0), 0.3 * spots, finest)
    widths = np.where(spots > 0, spots / 2, np.minimum(crowding, curvature_radii))
    # Beside a resistive spot the jump in temperature is finite, so the wedge of gas counts down to its own film.
    wedge = (3 * film * curvature_radii / np.maximum(spots, 1e-300)).clip(spots / 1000, spots / 2)
    widths = np.where((spots > 0) & (resistances > 0) & (filler > 0), wedge, widths)
    gaps, narrowest = power / curvature_radii**2, np.full(len(cells.radii), np.inf)
    np.minimum.at(narrowest, pairs, gaps[:, None])
    widest = np.clip(_TIMES_NARROWEST * narrowest[pairs].max(axis=1), CLOSE_GAP, _WIDEST_GAP)
    has_mode = (gaps < widest) & ((filler > 0) | (spots > 0))
    has_mode &= (conductivities[pairs].min(axis=1) > 0) | (filler > 0)
    numbers = np.where(has_mode[:, None] & (heights > _MODE_HEIGHT * radii) & (grains >= 0), 0, -1)
    # Around a spot narrower than the overlap, the grains are drawn flat where they would curve away. Seen from the spot
    # that is a wider solid angle, which spares each of them a resistance of ln(overlap / spot) / 4πkr.
    with np.errstate(divide="ignore", invalid="ignore"):
        flatness = np.log(np.maximum((radii[:, 0] ** 2 - cells.heights**2) / spots**2, 1)) / 2
        spared = spots**2 * flatness / 4 * (1 / (conductivities[pairs] * radii)).sum(axis=1)
    resistances = resistances + np.where((flatness > 1e-3) & np.isfinite(spared), spared, 0)
    # So far a wall was a mirror. As a plate it is flat, and the gap is half as wide.
    curvature_radii = curvature_radii * np.where(cells.second < 0, 2, 1)
    geometry = grains, cells.offsets, cells.normals, heights, np.ascontiguousarray(cells.hubs), curvature_radii
    return Faces(*geometry, spots, resistances, rings, widths, softenings(cells), numbers), finest


def _cone_radii(cylinders: Floats, heights: Floats, radii: Floats) -> Floats:
    """The double cones that hold as much as these cylinders do."""
    volumes = cylinder_volume(cylinders[:, None], heights, radii).sum(axis=1)
    low, high = cylinders, 3 * cylinders
    for _ in range(20):
        middle = (low + high) / 2
        is_small = cone_volume(middle[:, None], heights, radii).sum(axis=1) < volumes
        low, high = np.where(is_small, middle, low), np.where(is_small, high, middle)
    return low


def _modes(cells: Tessellation, faces: Faces, finest: Floats) -> tuple[Faces, Modes, Ints]:
    """The modes, numbered by grain, with their sources placed but their strengths still to be found."""
    face, side = np.nonzero(faces.modes == 0)
    order = faces.grains[face, side].argsort(kind="stable")
    face, side = face[order], side[order]
    owners, numbers = faces.grains[face, side], np.full_like(faces.modes, -1)
    numbers[face, side] = np.arange(len(face))
    pairs = sides_of(faces)[face]
    deepest = DEEPEST * cells.radii[pairs].min(axis=1)
    counts = (1 + np.ceil(np.log(deepest / finest[face]) / np.log(DEPTH_RATIO) - 0.5)).clip(2, None).astype(np.int64)
    # After the points come a disc as wide as the spot, and a cap above the wetted one, at whose edge heat crowds too.
    rings, heights, sizes = faces.rings[face], faces.heights[face, side], cells.radii[owners]
    # A spot wider than the overlap lies on the sphere, where the rays through its rim leave that.
    shrinkage = np.minimum(sizes / np.hypot(faces.spots[face], heights), 1)
    bases, spots, half_angles = heights * shrinkage, faces.spots[face] * shrinkage, np.arctan2(rings, heights) / 2
    lifts = sizes * np.minimum(2 * half_angles**2, 2 * _CAP_LIFT * half_angles)
    caps = 2 * (sizes + lifts) * np.tan(half_angles) * (rings > _LEAST_RING * faces.spots[face])
    is_wide = np.column_stack([spots, caps]) > 0
    totals = counts + is_wide.sum(axis=1)
    starts, mode = np.append(0, totals.cumsum()), np.repeat(np.arange(len(face)), totals)
    place, radii, is_cap = np.arange(len(mode)) - starts[mode], np.zeros(len(mode)), np.zeros(len(mode), dtype=bool)
    depths = deepest[mode] / DEPTH_RATIO**place * (place < counts[mode])
    radii[depths == 0] = np.column_stack([spots, caps])[is_wide]
    is_cap[starts[1:][caps > 0] - 1] = True
    depths[is_cap] = (sizes + lifts - bases)[caps > 0]
    axes, unknown = faces.normals[face] * (1 - 2 * side[:, None]), (np.zeros(len(mode)), np.zeros((len(face), 4)))
    modes = Modes(axes, bases, starts, depths, radii, is_cap, *unknown)
    return faces._replace(modes=numbers), modes, np.append(0, np.bincount(owners, minlength=len(cells.radii)).cumsum())


def _neighbours(cells: Tessellation, pores: Pores) -> tuple[Ints, Floats]:
    """A wall counts as a mirror for the grains that it does not cut deeply, as in the resolved method."""
    inner = cells.second >= 0
    seen = (inner | (cells.heights > 0.7 * cells.radii[cells.first])) & bool(pores.knudsen)
    owners = np.append(cells.first[seen], cells.second[seen & inner])
    others = np.append(np.where(inner, cells.second, cells.first)[seen], cells.first[seen & inner])
    table = np.column_stack([np.vstack([cells.offsets[seen], -cells.offsets[seen & inner]]), cells.radii[others]])
    starts = np.append(0, np.bincount(owners, minlength=len(cells.radii)).cumsum())
    return starts, np.vstack([table[owners.argsort(kind="stable")], np.zeros((1, 4))])
