"""What a solve takes, in memory and in time on two cores. Fitted to the benchmark's random beds and lattices."""

import math
from dataclasses import dataclass

from ...beds.bed import Bed
from ...support.memory import available_memory

# The rest is left to the mesh, the libraries and the caller.
_SHARE_OF_MEMORY = 0.7
# Each entry of the element matrices, with the factors on thin elements; and the vectors, for each node of an element.
_BYTES_PER_ENTRY, _BYTES_PER_ELEMENT_NODE = 14, 60
# An entry is integrated at about as many points as the element has nodes, so its time grows with that number.
_SECONDS_PER_ENTRY, _SECONDS_PER_ENTRY_AND_NODE = 5e-8, 1.5e-9
# A pack's whole solve at its usual tolerance. A tenth of that takes a finer mesh and another order.
_PACK_TOLERANCE, _SECONDS_PER_SPHERE, BYTES_PER_SPHERE, _SLOWER_PER_DECADE = 1e-2, 0.1, 1.1e7, 9.0
# Beyond that the default limit on memory ends the solve, whatever the tolerance.
_MOST_DECADES = 1.3
# The rim of a contact spot takes some 1,700 elements, and a sphere with point contacts 1,300.
_SPHERES_PER_SPOT = 1.3
# A turned grain has twice a sphere's elements, and making them takes longer than the rest of the solve.
# By the name of the geometry, as in the table of meshers.
_SPHERES_PER_GRAIN = {"TurnedPack": 5}


@dataclass(frozen=True)
class Cost:
    """Of one order on one mesh."""

    elements: int
    order: int

    @property
    def _width(self) -> int:
        return (self.order + 1) * (self.order + 2) * (self.order + 3) // 6

    @property
    def bytes(self) -> float:
        return self.elements * self._width * (self._width * _BYTES_PER_ENTRY + _BYTES_PER_ELEMENT_NODE)

    @property
    def seconds(self) -> float:
        return self.elements * self._width**2 * (_SECONDS_PER_ENTRY + self._width * _SECONDS_PER_ENTRY_AND_NODE)


def usable_bytes() -> float:
    return _SHARE_OF_MEMORY * available_memory()


def pack_bytes(bed: Bed) -> float:
    """Before there is a mesh to go by."""
    return _plain_spheres(bed) * BYTES_PER_SPHERE


def pack_seconds(bed: Bed, tolerance: float) -> float:
    decades = min(max(math.log10(_PACK_TOLERANCE / tolerance), 0), _MOST_DECADES)
    return _plain_spheres(bed) * _SECONDS_PER_SPHERE * _SLOWER_PER_DECADE**decades


def _plain_spheres(bed: Bed) -> float:
    spots = int((bed.contacts.spots > 0).sum()) if bed.contacts else 0
    return _SPHERES_PER_GRAIN.get(type(bed.geometry).__name__, 1) * bed.grains + _SPHERES_PER_SPOT * spots
