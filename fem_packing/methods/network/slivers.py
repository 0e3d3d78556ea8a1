"""Keeping the elements of long, thin faces from locking.

An element's functions differ a little between the two sides of its face, and that costs energy in inverse proportion
to the face's width. A sliver would so pin the temperatures of its rim and grains, and a cubic lattice that is slightly
out of true has one along every edge. Its element therefore counts only by the share that leaves it as stiff as a wider
one. What that takes from its true energy is small, because the sliver holds next to no volume.
"""

import numpy as np

from ...geometry.tessellation import Tessellation
from ...support.arrays import Floats

# The length over width from which a face is a sliver. Chosen on shaken simple cubic packs at κ = 3 and 100, where the
# stiffness that is left and the energy that is lost then each come to about 0.5 %.
_SLENDERNESS = 64
# Heat crowds through a face that is near its grains, so it is no sliver unless narrower than this share of the gap.
_SHARE_OF_GAP = 0.1


def softenings(cells: Tessellation) -> Floats:
    """By face, the share of its element that counts."""
    lengths, clearances = _lengths(cells), np.linalg.norm(cells.nearest, axis=1) - cells.radii[cells.first]
    widths = cells.areas / lengths
    return widths / np.maximum(widths, np.minimum(lengths / _SLENDERNESS, _SHARE_OF_GAP * clearances))


def sliver_lengths(cells: Tessellation, softened: Floats) -> Floats:
    """By grain, the length of its cell's slivers over that in a shaken cube: half of its twelve edges."""
    lengths, inner = _lengths(cells) * (1 - softened), cells.second >= 0
    owners = np.append(cells.first, cells.second[inner])
    return np.bincount(owners, np.append(lengths, lengths[inner])) / (12 * cells.radii)


def _lengths(cells: Tessellation) -> Floats:
    """Half of each face's rim."""
    return np.add.reduceat(np.linalg.norm(cells.edge_vectors, axis=1), cells.starts[:-1]) / 2
