"""The network's energy, kept as one small matrix for each element and for each grain's solid."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...support.arrays import Bools, Floats, Ints
from ...support.compiled import in_parallel, is_compiled, kernel
from ...support.threads import spans
from .basis import function_count
from .element import element
from .layout import Layout
from .quadrature import dot
from .tables import Faces, Grains, Modes, Pores, Rims

_FACES_AT_ONCE = 500
# A grain's energy comes from quadrature, so a combination of its functions with less than this is noise.
_LEAST_ENERGY = 1e-5


class Blocks(NamedTuple):
    """Symmetric matrices in single precision: first one for each face, then the plates', then the grains'.

    Each acts on temperatures less that of its anchor, so that rounding cannot make a uniform temperature cost energy.
    """

    anchors: Ints
    # A block's unknowns: first its temperatures, as many as it has places, and then amplitudes.
    starts: Ints
    unknowns: Ints
    # Where those temperatures are, from the anchor.
    place_starts: Ints
    places: Floats
    # The lower triangles, by rows.
    entry_starts: Ints
    entries: Floats


def assemble(layout: Layout, progress: Callable[[float], None]) -> Blocks:
    grains, faces, rims = layout.grains, layout.faces, layout.rims
    walls = np.flatnonzero(faces.grains[:, 1] < 0)
    face_of_block = np.append(np.arange(len(faces.grains)), walls)
    functions = np.diff(layout.grain_starts)
    sizes, places = block_sizes(layout)
    starts, place_starts, entry_starts = (np.append(0, a.cumsum()) for a in (sizes, places, sizes * (sizes + 1) // 2))
    anchors = layout.grain_starts[np.append(faces.grains[face_of_block, 0], np.arange(len(functions)))]
    arrays = np.empty(starts[-1], np.int32), place_starts, np.empty((place_starts[-1], 3))
    blocks = Blocks(anchors, starts, *arrays, entry_starts, np.zeros(entry_starts[-1], np.float32))

    numbering = layout.grain_starts, layout.parabola_start, layout.size - 1
    solid_starts = np.append(0, (functions**2).cumsum())
    solids = np.zeros(solid_starts[-1])

    def some_elements(span: tuple[int, int]) -> tuple[int, int, Floats]:
        tables = grains, faces, rims, layout.modes, layout.pores
        return *span, _put_elements(*tables, numbering, blocks, face_of_block, *span)

    for start, stop, shares in in_parallel(some_elements, spans(len(face_of_block), _FACES_AT_ONCE)):
        _add_shares(faces.grains[start:stop], shares, solid_starts, solids)
        progress(stop / len(face_of_block))

    def some_solids(span: tuple[int, int]) -> None:
        _put_solids(grains, layout.grain_starts, solid_starts, solids, blocks, len(face_of_block), *span)

    list(in_parallel(some_solids, spans(len(functions), 2000)))
    return blocks


def needs_compiling() -> bool:
    return not is_compiled(_put_elements)


def block_sizes(layout: Layout) -> tuple[Ints, Ints]:
    """Each block's number of unknowns, and how many of them are temperatures. One that conducts nothing has none."""
    faces, rims, functions = layout.faces, layout.rims, np.diff(layout.grain_starts)
    walls = np.flatnonzero(faces.grains[:, 1] < 0)
    near, far = faces.grains.T
    is_open = _holds_fluid(layout)
    pieces = np.diff(rims.starts) * is_open
    parabolas = np.add.reduceat(rims.parabolas >= 0, rims.starts[:-1], dtype=np.int64) * is_open
    conducts = is_open | (faces.spots > 0)
    sizes = (functions[near] - 1 + np.where(far >= 0, functions[far.clip(0)], 0) + pieces + parabolas) * conducts
    sizes = np.concatenate([sizes, (functions[near] * conducts)[walls], functions - 1])
    places = np.concatenate([((far >= 0) + pieces) * conducts, conducts[walls], np.zeros_like(functions)])
    return sizes, places


def _holds_fluid(layout: Layout) -> Bools:
    rims, pores = layout.rims, layout.pores
    is_wet = rims.flooded_faces | (layout.faces.rings > 0)
    return (is_wet & (pores.liquid > 0)) | (pores.gas > 0)


@kernel
def _put_elements(
    grains: Grains,
    faces: Faces,
    rims: Rims,
    modes: Modes,
    pores: Pores,
    numbering: tuple[Ints, int, int],
    blocks: Blocks,
    face_of_block: Ints,
    start: int,
    stop: int,
) -> Floats:
    """Fill these blocks, and return their faces' shares in their grains' energies, one after the other."""
    grain_starts, parabola_start, plate = numbering
    needed = 0
    for face in range(start, min(stop, len(faces.grains))):
        for grain in faces.grains[face]:
            needed += function_count(grains, grain) ** 2 if grain >= 0 else 0
    shares, filled = np.empty(needed), 0
    for block in range(start, stop):
        face = face_of_block[block]
        (near, far), is_plate = faces.grains[face], block != face
        matrix, near_share, far_share = element(grains, faces, rims, modes, pores, face, is_plate)
        for side in range(0 if is_plate else 2 if far >= 0 else 1):
            for value in (far_share if side else near_share).ravel():
                shares[filled], filled = value, filled + 1
        size = blocks.starts[block + 1] - blocks.starts[block]
        if not size:
            continue

        unknowns, places = blocks.unknowns[blocks.starts[block] :], blocks.places[blocks.place_starts[block] :]
        rows, count = np.empty(size, np.int64), 0
        near_count, far_count = len(near_share), len(far_share) if far >= 0 else 0
        if far >= 0 or is_plate:
            rows[0], unknowns[0], count = near_count, plate if is_plate else grain_starts[far], 1
            to_wall = faces.heights[face, 0] - dot(grains.apexes[near], faces.normals[face])
            for axis in range(3):
                to_apex = faces.offsets[face, axis] + grains.apexes[max(far, 0), axis] - grains.apexes[near, axis]
                places[0, axis] = to_wall * faces.normals[face, axis] if is_plate else to_apex
        first, pieces = rims.starts[face], blocks.place_starts[block + 1] - blocks.place_starts[block] - count
        for piece in range(pieces):
            rows[count], unknowns[count] = (
                near_count + far_count + piece,
                grain_starts[-1] + rims.corners[first + piece],
            )
            for axis in range(3):
                places[count, axis] = rims.points[first + piece, axis] - grains.apexes[near, axis]
            count += 1
        for function in range(1, near_count):
            rows[count], unknowns[count], count = function, grain_starts[near] + function, count + 1
        for function in range(1, far_count):
            rows[count], unknowns[count], count = near_count + function, grain_starts[far] + function, count + 1
        row = near_count + far_count + pieces
        for piece in range(first, first + pieces):
            if rims.parabolas[piece] >= 0:
                rows[count], unknowns[count], count, row = (
                    row,
                    parabola_start + rims.parabolas[piece],
                    count + 1,
                    row + 1,
                )
        entry = blocks.entry_starts[block]
        for one in range(size):
            for other in range(one + 1):
                blocks.entries[entry], entry = faces.softenings[face] * matrix[rows[one], rows[other]], entry + 1
    return shares


@kernel
def _add_shares(grains: Ints, shares: Floats, solid_starts: Ints, solids: Floats) -> None:
    taken = 0
    for grain in grains.ravel():
        if grain >= 0:
            for entry in range(solid_starts[grain], solid_starts[grain + 1]):
                solids[entry], taken = solids[entry] + shares[taken], taken + 1


@kernel
def _put_solids(
    grains: Grains,
    grain_starts: Ints,
    solid_starts: Ints,
    solids: Floats,
    blocks: Blocks,
    first: int,
    start: int,
    stop: int,
) -> None:
    for grain in range(start, stop):
        count = function_count(grains, grain)
        shares = solids[solid_starts[grain] : solid_starts[grain + 1]].reshape(count, count)
        scales, scaled = np.empty(count - 1), np.empty((count - 1, count - 1))
        for one in range(count - 1):
            blocks.unknowns[blocks.starts[first + grain] + one] = grain_starts[grain] + one + 1
            scales[one] = np.sqrt(abs(shares[one + 1, one + 1])) + 1e-150
            for other in range(one + 1):
                # The earlier function is the smoother one, so its flux is the easier to integrate.
                energy = shares[one + 1, other + 1]
                if other + 1 >= grains.polynomials[grain]:
                    energy = (energy + shares[other + 1, one + 1]) / 2
                scaled[one, other] = scaled[other, one] = energy / (scales[one] * scales[other])
        values, vectors = np.linalg.eigh(scaled)
        entry = blocks.entry_starts[first + grain]
        for one in range(count - 1):
            for other in range(one + 1):
                energy = 0.0
                for index in range(count - 1):
                    energy += vectors[one, index] * max(abs(values[index]), _LEAST_ENERGY) * vectors[other, index]
                blocks.entries[entry], entry = (
                    grains.conductivities[grain] * scales[one] * scales[other] * energy,
                    entry + 1,
                )
