"""What the network's elements leave out.

Their functions are continuous, so the network's energy lies above the true one by what finer functions would gain.
That gain is a small share of the energy in each element, and the share depends on the element's kind. So the error is
the sum, over the kinds, of the energy in each times a constant.
"""

from typing import NamedTuple

import numpy as np

from ...support.arrays import Floats
from .cell_problem import Solution
from .layout import CLOSE_GAP, Layout
from .slivers import sliver_lengths
from .tables import sides_of


class Shares(NamedTuple):
    """A number for each kind of element. One element may be of several, each to a degree: see `_kinds`."""

    everywhere: float
    pores: float
    dilute: float
    bare_gaps: float
    poor_grains: float
    fair_grains: float
    jump: float
    knudsen: float
    slivers: float
    # These reach into the solid too.
    liquid: float
    wide_rings: float
    strong_rings: float
    rarefied_rings: float
    rough_rings: float
    ringed_spots: float
    spots: float
    resistive_spots: float
    shorted_spots: float
    cut_grains: float


# From `python -m validation.network_constants`, which docs/network.md describes.
CONSTANTS = Shares(
    everywhere=0.0054,
    pores=0.0056,
    dilute=0.003,
    bare_gaps=0.04,
    poor_grains=0.2673,
    fair_grains=0.5118,
    jump=0.01,
    knudsen=0.003,
    slivers=0.0138,
    liquid=0.003,
    wide_rings=0.0157,
    strong_rings=0.176,
    rarefied_rings=0.1196,
    rough_rings=0.0641,
    ringed_spots=0.003,
    spots=0.0095,
    resistive_spots=0.1034,
    shorted_spots=0.1081,
    cut_grains=0.0159,
)


def energy_shares(solution: Solution) -> Floats:
    """By axis and kind: the share of the energy that lies in elements of that kind."""
    layout = solution.layout
    faces, count, kinds = layout.faces, len(layout.grains.radii), _kinds(layout)
    sides, walls = sides_of(faces), np.flatnonzero(faces.grains[:, 1] < 0)

    def by_face(by_block: Floats) -> Floats:
        total = np.abs(by_block[: len(sides)])
        total[walls] += np.abs(by_block[len(sides) : -count])
        return total

    # A grain's solid is of its faces' kinds, by the heat that they carry.
    heats = np.repeat(by_face(solution.heats).sum(axis=1), 2)
    totals = np.bincount(sides.ravel(), heats, count).clip(1e-300)
    of_solids = np.zeros((count, len(CONSTANTS)))
    for kind in range(Shares._fields.index("liquid"), Shares._fields.index("cut_grains")):
        of_solids[:, kind] = np.bincount(sides.ravel(), heats * np.repeat(kinds[:, kind], 2), count) / totals
    of_solids[:, 0], of_solids[:, -1] = 1, layout.is_cut
    shares = by_face(solution.energies).T @ kinds + np.abs(solution.energies[-count:]).T @ of_solids
    return shares / shares[:, :1].clip(1e-300)


def _kinds(layout: Layout) -> Floats:
    """By face and kind: how far its element is of that kind, from 0 to about 1."""
    cells, grains, faces, rims, pores = layout.cells, layout.grains, layout.faces, layout.rims, layout.pores
    sides = sides_of(faces)
    radii, solids = grains.radii[sides].min(axis=1), grains.conductivities[sides].clip(1e-150)
    flooded = np.add.reduceat(rims.flooded.mean(axis=1), rims.starts[:-1]) / np.diff(rims.starts)
    is_wet = (flooded > 0) | (faces.rings > 0)
    filler = np.where(is_wet, pores.liquid, pores.gas)
    knudsen = pores.knudsen * (1 - flooded)
    film = knudsen + pores.jump * (1 - flooded) + pores.wet_jump * flooded
    # The square of the tangent from the face's farthest corner to its grains.
    reach = np.maximum.reduceat((cells.corners**2).sum(axis=1), cells.starts[:-1]) - cells.radii[cells.first] ** 2
    width = reach.clip(0) / (reach.clip(0) + radii**2) * (filler > 0)
    # A grain's surface takes up fine detail from the pores unless it is far the better conductor, or just as good.
    weakness = filler[:, None] / (filler[:, None] + solids)
    detail = (2 * weakness - 1) ** 2 * (16 / grains.polynomials[sides]) ** 1.7
    rarefied = film / (film + 0.3 * radii)
    # Where the liquid ends, the conductivity jumps inside an element.
    contrast = is_wet * (flooded < 1) * abs(pores.liquid - pores.gas) / max(pores.liquid + pores.gas, 1e-300)
    rings = contrast * np.minimum(faces.rings / radii, 1) ** 2
    spots, series = faces.spots.clip(1e-150), 1 / (1 / solids).sum(axis=1)
    through_ring = 4 * faces.rings / radii / (1 / series + 1 / max(pores.liquid, 1e-150))
    resistive = (faces.spots > 0) * faces.resistances / (faces.resistances + np.pi * spots / (4 * series))
    # The wedge of fluid shorts a resistive spot, on scales from the spot's down to the film's, which no mode follows.
    wedge_film = np.where(is_wet, pores.wet_jump, film).clip(1e-12)
    short = filler * faces.curvature_radii / (2 * spots * series) * np.log1p(spots**2 / (2 * wedge_film * radii))
    # Across a gap just too wide for a mode, the polynomials miss how the heat crowds.
    gaps = ((cells.nearest**2).sum(axis=1) - cells.radii[cells.first] ** 2) / faces.curvature_radii**2
    degrees = {
        "everywhere": np.ones(len(radii)),
        "pores": width,
        "dilute": width**8,
        "bare_gaps": (faces.modes.max(axis=1) < 0) * (CLOSE_GAP / gaps.clip(CLOSE_GAP)) ** 1.5,
        "poor_grains": (detail * (weakness > 0.5) * weakness**4).mean(axis=1),
        "fair_grains": (detail * (weakness <= 0.5) * weakness**2).mean(axis=1),
        "jump": (film - knudsen) / (film + 0.3 * radii),
        "knudsen": knudsen / (film + 0.3 * radii),
        "slivers": width * sliver_lengths(cells, faces.softenings)[sides].mean(axis=1),
        "liquid": contrast,
        "wide_rings": rings,
        "strong_rings": np.sqrt(rings * contrast) * (weakness**2).mean(axis=1),
        "rarefied_rings": (rings > 0) * rarefied * pores.gas / (pores.gas + through_ring).clip(1e-300),
        "rough_rings": (rings > 0) * pores.wet_jump / (pores.wet_jump + rings * radii).clip(1e-300),
        "ringed_spots": (rings > 0) * contrast * faces.spots**2 / (faces.rings * radii).clip(1e-300),
        "spots": np.minimum(faces.spots / radii, 0.5),
        "resistive_spots": 4 * resistive * (1 - resistive),
        "shorted_spots": resistive * short / (1 + (short / 4) ** 2),
        "cut_grains": layout.is_cut[sides].mean(axis=1),
    }
    return np.column_stack([degrees[kind] for kind in Shares._fields])
