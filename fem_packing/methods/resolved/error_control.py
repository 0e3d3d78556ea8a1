"""Raising the order, then refining the mesh, until the error is within the tolerance."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from itertools import count

from ...beds.bed import Bed
from ...errors import NoValidMesh, SolveError
from ...meshing.checks import MeshError, MeshQuality, check_mesh
from ...meshing.plan import plan_mesh
from ..method import Request
from .added_energy import AddedPhysics
from .cell_problem import CellProblem, Solution, cell_problem
from .conduction import Conduction, conduction_on
from .cost import Cost, usable_bytes
from .estimate import ErrorBudget, error_budget, least_to_expect, relative_size
from .forms import assemble_forms
from .linear import Stopping
from .multilevel import Multilevel
from .prepared import PreparedMesh

# Each mesh has two to three times the elements of the one before, so a fifth would take thirty times the first's time.
_MESHES = 4
# Below this, round-off in thin gaps is no longer small beside the changes that the estimate rests on.
_FINEST_TOLERANCE = 1e-8
# The linear solver's share of the tolerance. It is small because what one order leaves blurs the next one's change.
_SOLVER_SHARE = 0.01
# With more of the tolerance than this taken by the mesh, no order has room for its own error.
_MESH_SHARE = 0.9
# Within this factor of an error that no mesh removes, more work would gain a third at most.
_NEAR_FLOOR = 1.5
# A blocked direction's principal value is the round-off of the others, which are below the largest conductivity.
_ROUND_OFF_ENERGY = 1e-15
# A finer mesh gains more at high orders: on lattices, its factor at order 7 is that at order 4 to this power.
_GAIN_AT_HIGH_ORDER = 1.5
# The second mesh may be no better than the first by chance, so it counts as leaving at most this share of the error.
_ASSUMED_FALL = 0.8
# A near miss is still worth having, and so is a step that takes only seconds.
_FAR_OFF, _SHORT_SECONDS = 10, 5
# An order takes about twice as long as the one before on a lattice, and three times on a pack.
_SLOWER_PER_ORDER = 2.5
# Most of the memory may go into a first answer that can be trusted. Improving on it gets this many bytes by default,
# or as many times the first answer's as one more order and one finer mesh take together.
_USUAL_BYTES, _TIMES_FIRST_ANSWER = 2e9, 5
# Less than Python took to start is not worth asking the system about.
_SURELY_FREE_BYTES = 3e7


@dataclass(frozen=True)
class Estimate:
    """The best solution found. `shortfall` says why the search went no further, should that be above the tolerance."""

    solution: Solution
    quality: MeshQuality
    error: float
    # Principal values up to this are round-off around zero.
    negligible: float
    shortfall: str = ""


class _LimitReached(Exception):
    pass


def converge(
    bed: Bed, request: Request, tolerance: float, expect: Callable[[float], None], added: AddedPhysics | None = None
) -> Estimate:
    """Solve a bed to a tolerance, or as near to it as is worth the work.

    The order rises on one mesh until the estimate is within the tolerance. If the highest order falls short, or the
    mesh's own error is in the way, a finer mesh starts over. The search gives up as soon as the fall from mesh to mesh
    shows that the finest one would not do either.

    Parameters
    ----------
    bed
        The geometry and its conductivities.
    request
        The limits and the assembly. Meshes are taken from its store where that has them, and left in it.
    tolerance
        Relative, on every principal value.
    expect
        Is told, before each step, the seconds that the solve should take from there on.
    added
        Physics beyond conduction.

    Returns
    -------
    Estimate
        The solution with the least error, and the reason if that is above the tolerance.

    Raises
    ------
    SolveError
        If no mesh gave the two solutions that an error figure takes.
    """
    started = time.perf_counter()
    search = _Search(bed, request, max(tolerance, _FINEST_TOLERANCE), expect, added, started + request.seconds)
    at_round_off = f"the solver stops at {_FINEST_TOLERANCE:g}, near round-off"
    shortfall, invalid = "the finest mesh and highest order were reached", 0
    try:
        for level in range(_MESHES):
            on_earlier_meshes = search.best
            if on_earlier_meshes and tolerance < _FINEST_TOLERANCE:
                raise _LimitReached(f"{at_round_off}, and tries no finer mesh for a tolerance below that")
            try:
                for answer, trusted in search.raise_order(level):
                    if trusted and answer.error <= search.tolerance:
                        return replace(answer, shortfall=at_round_off)
                    if search.best is None or answer.error < search.best.error:
                        search.best = answer
            except MeshError as fault:
                # A fold may first show at the quadrature points of a higher order.
                search.best, shortfall = on_earlier_meshes, f"no valid mesh could be made ({fault})"
                search.budgets.pop(level, None)
                invalid += 1
                # One finer mesh cures a chance fold. A fault that outlasts it is the geometry's, and not worth a wait.
                if invalid > 1 and time.perf_counter() - started > _SHORT_SECONDS:
                    break
    except (_LimitReached, SolveError) as limit:
        shortfall = str(limit)
    except MemoryError:
        shortfall = "memory ran out"
    if search.best is None:
        raise (NoValidMesh if invalid else SolveError)(f"There is no result, because {shortfall}.")
    return replace(search.best, shortfall=shortfall)


@dataclass
class _Search:
    bed: Bed
    request: Request
    tolerance: float
    expect: Callable[[float], None]
    added: AddedPhysics | None
    deadline: float
    best: Estimate | None = None
    # By mesh and order.
    budgets: dict[int, dict[int, ErrorBudget]] = field(default_factory=dict)
    first_trusted_bytes: float = 0.0

    def raise_order(self, level: int) -> Iterator[tuple[Estimate, bool]]:
        """Estimates on one mesh from order 2 up, each with whether its order is high enough to stop at."""
        prepared = self._mesh(level)
        mesh, quality = prepared.mesh, prepared.quality
        conduction = conduction_on(mesh, self.bed.media)
        has_vacuum = mesh.void_fraction > 0 or not conduction.conductivity.all()
        negligible = _ROUND_OFF_ENERGY * conduction.conductivity.max() if has_vacuum else 0.0
        previous: Solution | None = None
        changes: list[float] = []
        multilevel, seconds = Multilevel(), 0.0
        for order in range(1, mesh.max_order + 1):
            started, cost = time.perf_counter(), Cost(len(mesh.tetrahedra), order)
            self._check_time(expected=_SLOWER_PER_ORDER * seconds)
            if order > mesh.min_order:
                self._check_reach(cost, changes)
            problem = self._problem(prepared, conduction, cost)
            self.expect(Cost(cost.elements, max(order, mesh.min_order)).seconds)
            so_far = f", error so far {self.best.error:.1e}" if self.best else ""
            self.request.progress(f"order {order}, {problem.unknowns:,} unknowns{so_far}")
            # An order that cannot reach the tolerance need only be solved well beside its own error.
            accuracy = _SOLVER_SHARE * max(self.tolerance, least_to_expect(changes, 1))
            stopping = Stopping(accuracy, lambda: time.perf_counter() > self.deadline)
            solution = problem.solve(stopping, previous, multilevel)
            seconds = time.perf_counter() - started
            if previous is not None:
                changes.append(relative_size(previous.tensor - solution.tensor, solution.tensor, negligible))
                budget = error_budget(solution, changes, quality.volume_error, negligible)
                self.budgets.setdefault(level, {})[order] = budget
                yield Estimate(solution, quality, budget.total, negligible), order >= mesh.min_order
                if mesh.model_error > self.tolerance and budget.total < _NEAR_FLOOR * mesh.model_error:
                    raise _LimitReached("the geometry cannot be meshed more exactly")
                if order >= mesh.min_order:
                    self._check_prospect(level, order, mesh.max_order)
                    if budget.of_mesh - mesh.model_error > max(_MESH_SHARE * self.tolerance, budget.of_order):
                        return
            previous = solution

    def _mesh(self, level: int) -> PreparedMesh:
        self._check_time(expected=0)
        plan, store = plan_mesh(self.bed.geometry, self.bed.media, self.tolerance, level), self.request.store
        if plan not in store:
            self.request.progress("refining the mesh" if level else "meshing")
            mesh = plan.build()
            store[plan] = PreparedMesh(mesh, check_mesh(mesh))
        return store[plan]

    def _problem(self, prepared: PreparedMesh, conduction: Conduction, cost: Cost) -> CellProblem:
        if self.request.assembly == "scikit-fem":
            problem = replace(cell_problem(prepared.mesh, conduction, cost.order), assembly=assemble_forms)
        else:
            problem = prepared.problem(conduction, cost.order)
        self._check_size(problem.unknowns, cost)
        if cost.order == prepared.mesh.min_order:
            self.first_trusted_bytes = self.first_trusted_bytes or cost.bytes
        return problem.with_added(self.added(problem.space)) if self.added else problem

    def _check_prospect(self, level: int, order: int, max_order: int) -> None:
        """Give up if the finest mesh would miss the tolerance, were each to gain what this one has on the last."""
        before = self.budgets.get(level - 1, {})
        if order not in before:
            return
        now, then, reached = self.budgets[level][order], before[order], before[max(before)]

        def share_left(error: float, earlier: float) -> float:
            fall = min(error / earlier if earlier else 0.0, _ASSUMED_FALL if level == 1 else 1.0)
            return fall ** (_GAIN_AT_HIGH_ORDER * (_MESHES - level))

        # Where the last mesh was left early, higher orders may yet remove their part.
        of_order = reached.of_order * share_left(now.of_order, then.of_order) if max_order in before else 0.0
        if of_order + reached.of_mesh * share_left(now.of_mesh, then.of_mesh) > self.tolerance:
            raise _LimitReached("finer meshes lower the error too slowly to get there")

    def _check_reach(self, cost: Cost, changes: list[float]) -> None:
        """Give up before a long step if even the highest order that fits in memory would be far off the tolerance."""
        if cost.seconds < _SHORT_SECONDS:
            return
        allowed = min(usable_bytes(), self._usual_bytes())
        orders = next(more for more in count() if Cost(cost.elements, cost.order + more).bytes > allowed)
        least = least_to_expect(changes, orders)
        if orders and least > _FAR_OFF * self.tolerance:
            raise _LimitReached(f"{allowed / 1e9:.2g} GB of memory would give {least:.0e} at the very best")

    def _usual_bytes(self) -> float:
        if self.request.unknowns or not self.first_trusted_bytes:
            return math.inf
        return max(_USUAL_BYTES, _TIMES_FIRST_ANSWER * self.first_trusted_bytes)

    # Limits act only once there is an answer: it takes two orders to have an error figure.
    def _check_time(self, expected: float) -> None:
        if self.best and time.perf_counter() + expected > self.deadline:
            raise _LimitReached(f"the next step would pass solver.time_limit = {self.request.seconds:g} s")

    def _check_size(self, unknowns: int, cost: Cost) -> None:
        most = self.request.unknowns
        if self.best and most and unknowns > most:
            raise _LimitReached(f"the next step needs {unknowns:,} unknowns, over solver.max_unknowns = {most:,}")
        if not self.best or cost.bytes < _SURELY_FREE_BYTES:
            return
        needs = f"the next step needs about {cost.bytes / 1e9:.2g} GB of memory"
        if cost.bytes > usable_bytes():
            raise _LimitReached(f"{needs}, and this process has {usable_bytes() / 1e9:.2g} GB for it")
        if cost.bytes > self._usual_bytes():
            raise _LimitReached(f"{needs} (solver.max_unknowns = {unknowns} lets it try)")
