"""From a bed to the network's answer."""

import time
from dataclasses import replace

import numpy as np

from ...beds.bed import Bed
from ...errors import CaseError, SolveError
from ...support.arrays import Bools, Floats
from ...support.memory import available_memory
from ...support.notice import Notice
from .. import resolved
from ..method import Answer, Request, share_of_truth
from ..resolved.linear import EXCESS_SAFETY, Stopping
from .added_energy import AddedPhysics
from .assembly import assemble, block_sizes, needs_compiling
from .cell_problem import Solution, solve_cell
from .estimate import CONSTANTS, energy_shares
from .field import NetworkField
from .layout import DEGREES, Layout, layout_of
from .paths import open_directions
from .tables import sides_of
from .walls import wall_report

DEFAULT_TOLERANCE = 2e-2
# The iteration's own tolerance. It does not depend on the user's, so neither does the value.
_ITERATION_TOLERANCE = 1e-4
# Beside its matrices a solve holds vectors, tables and the preconditioner, of about this many bytes for each unknown.
_BYTES_PER_UNKNOWN, _SHARE_OF_MEMORY = 700, 0.9
# Beds take about this many steps, which is all that the share done can go by.
_USUAL_STEPS = 25


def solve(bed: Bed, request: Request, added: AddedPhysics | None = None) -> Answer:
    deadline, report = time.perf_counter() + request.seconds, request.progress
    tolerance = request.tolerance or DEFAULT_TOLERANCE
    if needs_compiling():
        report(Notice("The network is being compiled, which takes about a minute, and only this once."))
    report("finding the contacts")
    layout = _affordable_layout(bed, added.least_degree if added else 0)
    shown = [-1]

    def report_share(stage: str, share: float) -> None:
        if (tenths := int(10 * share)) != shown[0]:
            shown[0] = tenths
            report(f"{stage}, {10 * tenths} %")

    blocks = assemble(layout, lambda share: report_share(f"{len(layout.cells.first):,} elements", share))
    stopping = Stopping(_ITERATION_TOLERANCE, lambda: time.perf_counter() > deadline, share_of_gain=0.0)
    stage = f"{layout.size:,} unknowns"
    solution = solve_cell(
        layout,
        blocks,
        stopping,
        lambda step: report_share(stage, min(step / _USUAL_STEPS, 0.9)),
        added.energy_on(layout) if added else None,
    )
    if not np.isfinite(solution.tensor).all():
        raise SolveError("There is no result, because the network's linear solver broke down.")
    conducts = np.diff(blocks.starts)[: len(layout.cells.first)] > 0
    del blocks

    projection = np.eye(3) if layout.pores.gas or added else _open_directions(layout, conducts)
    tensor = projection @ solution.tensor @ projection
    is_open = np.diag(projection) > 1e-9
    of_elements, unsolved = _errors(replace(solution, tensor=tensor), is_open)
    field = NetworkField(solution, bed.length)
    walls = {
        "xyz"[axis]: wall_report(field, axis, float(tensor[axis, axis])) for axis in range(3) if not bed.periodic[axis]
    }
    shortfall = "the linear solver ran out of time or steps"
    if of_elements > unsolved:
        shortfall = f"the network's elements are good to {of_elements:.2g} on this bed"
        if resolved.objection(bed) is None:
            shortfall += f'. solver.method = "resolved" goes further, on up to {resolved.most_grains():,} spheres'
    unused = {"solver.assembly": request.assembly, "solver.max_unknowns": request.unknowns}
    notes = tuple(f"{key} has no effect on the network method." for key, value in unused.items() if value)
    details = {"network": {"elements": len(layout.cells.first), "contact_modes": len(layout.modes.bases)}}
    negligible = 0.0 if is_open.all() and np.trace(projection) > 2.5 else 1e-12 * float(np.trace(tensor))
    return Answer(
        tensor,
        share_of_truth(of_elements + unsolved),
        tolerance,
        layout.size - 1,
        shortfall,
        negligible,
        notes,
        details | ({"walls": walls} if walls else {}),
        field,
    )


def _affordable_layout(bed: Bed, least_degree: int) -> Layout:
    """Where memory is short, poor conductors and large grains make do with coarser polynomials."""
    allowed = _SHARE_OF_MEMORY * available_memory()
    for degree in reversed(DEGREES):
        layout = layout_of(bed, degree, least_degree)
        sizes = block_sizes(layout)[0]
        if (needed := 2 * float(sizes @ (sizes + 3)) + _BYTES_PER_UNKNOWN * layout.size) <= allowed:
            return layout
    raise CaseError(
        f"The network of these {bed.grains:,} grains needs {needed / 1e9:.2g} GB of memory, and "
        f"{allowed / 1e9:.2g} are at hand. Take {int(0.9 * bed.grains * allowed / needed):,} of them, "
        "by packing.random or packing.window."
    )


def _open_directions(layout: Layout, conducts: Bools) -> Floats:
    faces = layout.faces
    pairs = sides_of(faces)
    is_wet = layout.rims.flooded_faces
    return open_directions(layout, conducts & ((layout.grains.conductivities[pairs].min(axis=1) > 0) | is_wet))


def _errors(solution: Solution, is_open: Bools) -> tuple[float, float]:
    """Of the elements and of the iteration, along the worst of the axes that carry heat."""
    # An added energy has an error of its own.
    conducted = solution.energies.sum(axis=0) / np.diag(solution.tensor).clip(1e-300)
    of_elements = (energy_shares(solution) @ CONSTANTS * conducted.clip(0, 1))[is_open]
    unsolved = EXCESS_SAFETY * solution.excess[is_open] / np.abs(np.diag(solution.tensor)[is_open]).clip(1e-300)
    return float(of_elements.max(initial=0)), float(unsolved.clip(0, 1).max(initial=0))
