"""The resolved method: finite elements on a mesh of the grains and pores."""

import math
import time
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from ...beds.bed import Bed
from ...geometry.pack import SpherePack
from ...support.notice import Notice
from ...support.threads import cores, single_threaded_blas
from ..method import Answer, Request
from ..registry import objection_of
from .cost import BYTES_PER_SPHERE, pack_bytes, pack_seconds, usable_bytes

if TYPE_CHECKING:
    from .added_energy import AddedPhysics

# The most spheres take a few minutes. The fewest are accepted on any machine, and then solved as far as memory allows.
MAX_SPHERES, _ALWAYS_ACCEPTED = 1000, 300
_LONG_SECONDS = 60
# cost.py's times are for two cores, which share about two thirds of the work.
_ON_ONE_CORE = 1.5


def most_grains() -> int:
    return int(min(max(usable_bytes() / BYTES_PER_SPHERE, _ALWAYS_ACCEPTED), MAX_SPHERES))


def objection(bed: Bed) -> str | None:
    if bed.media.pack_liquid:
        return "takes liquid that partly fills the pores only on the cubic lattices"
    pack = bed.geometry
    if bed.contacts and isinstance(pack, SpherePack) and not bed.contacts.are_geometric(np.array(pack.radii)):
        return "takes only the contact spots in which spheres cut each other, and not Hertz's or those of rough grains"
    if bed.grains > _ALWAYS_ACCEPTED and (needed := pack_bytes(bed)) > usable_bytes():
        return f"would need about {needed / 1e9:.0f} GB of memory for these spheres and their contact spots"
    return None


def solve(bed: Bed, request: Request, added: "AddedPhysics | None" = None) -> Answer:
    # Loaded here, so that another method's solve does not wait for scikit-fem.
    from .error_control import converge
    from .field import ResolvedField

    tolerance = request.tolerance or bed.default_tolerance
    forecast = _Forecast(bed, request, can_be_network=added is None)
    forecast.expect(pack_seconds(bed, tolerance))
    with single_threaded_blas():
        best = converge(bed, request, tolerance, forecast.expect, added)
    solution, mesh = best.solution, best.solution.space.mesh
    report = {"elements": len(mesh.tetrahedra), "order": solution.space.order, "copies": len(mesh.copies)}
    checks = {"min_jacobian_ratio": best.quality.min_jacobian_ratio, "volume_error": best.quality.volume_error}
    return Answer(
        solution.tensor,
        best.error,
        tolerance,
        solution.unknowns,
        best.shortfall,
        best.negligible,
        mesh.notes,
        {"mesh": report | checks},
        ResolvedField(solution, bed.length),
    )


@dataclass
class _Forecast:
    """Tells the user, once and as early as it is known, that a solve will be long."""

    bed: Bed
    request: Request
    can_be_network: bool
    started: float = field(default_factory=time.perf_counter)
    told: bool = False

    def expect(self, further_seconds: float) -> None:
        further_seconds *= _ON_ONE_CORE if cores() == 1 else 1
        seconds = min(time.perf_counter() - self.started + further_seconds, self.request.seconds)
        if self.told or seconds <= _LONG_SECONDS:
            return
        self.told = True
        minutes = math.ceil(seconds / 60)
        network_can = self.can_be_network and not objection_of("network", self.bed)
        advice = ' solver.method = "network" takes seconds, at an error of a few per cent.' * network_can
        self.request.progress(Notice(f"This solve is expected to take about {minutes} minutes.{advice}"))
