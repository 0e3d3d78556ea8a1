import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fem_packing import SolveError, load, solve
from fem_packing.beds.kinds import describe
from fem_packing.meshing.checks import MeshError
from fem_packing.meshing.plan import plan_mesh
from fem_packing.methods import resolved
from fem_packing.methods.method import Request
from fem_packing.methods.resolved import error_control, linear, multilevel, stiffness
from fem_packing.methods.resolved.cell_problem import cell_problem
from fem_packing.methods.resolved.conduction import conduction_on
from fem_packing.methods.resolved.estimate import ErrorBudget, remaining_change
from fem_packing.methods.resolved.multilevel import Multilevel
from fem_packing.support import threads
from fem_packing.support.memory import SHARE_VARIABLE
from fem_packing.support.notice import Notice
from validation.cases import at_tolerance, lattice_case, pack_case

BEADS, TRUE_VALUE = lattice_case("sc", 40, 1.7e-4), 6.3604365


@given(st.integers(3, 7), st.floats(0.8, 12), st.floats(0.02, 0.8))
def test_the_estimate_covers_algebraic_and_geometric_convergence(order, rate, ratio):
    for errors in ([p**-rate for p in range(1, order + 1)], [ratio**p for p in range(1, order + 1)]):
        changes = [errors[i] - errors[i + 1] for i in range(order - 1)]
        assert remaining_change(changes) >= errors[-1]


@pytest.mark.parametrize("limit", [{"solver.max_unknowns": 2000}, {"solver.time_limit": 1e-6}])
def test_a_limit_gives_the_best_value_and_an_honest_error(limit):
    result = solve(at_tolerance(BEADS, 1e-7).replace(limit))
    assert not result.converged
    assert result.unknowns <= 2000
    assert abs(result.conductivity / TRUE_VALUE - 1) < result.error
    assert next(iter(limit)) in result.notes[-1]


def test_a_folded_mesh_is_replaced_by_a_finer_one_or_gives_no_number(monkeypatch):
    check, faults = error_control.check_mesh, [MeshError("folded")]

    def failing_check(mesh):
        if faults:
            raise faults.pop()
        return check(mesh)

    monkeypatch.setattr(error_control, "check_mesh", failing_check)
    assert solve(BEADS).conductivity == pytest.approx(TRUE_VALUE, rel=1e-3)
    faults += [MeshError("folded")] * 9
    with pytest.raises(SolveError, match="folded"):
        solve(BEADS.replace({"solver.method": "resolved"}))


def test_a_linear_solver_that_stalls_is_not_trusted(monkeypatch):
    monkeypatch.setattr(linear, "_MAX_ITERATIONS", 2)
    result = solve(at_tolerance(BEADS, 1e-6))
    assert not result.converged
    assert "linear solver" in result.notes[-1]


@pytest.mark.parametrize("ratio", [1e-3, 1e4])
def test_iteration_leaves_no_more_than_it_says_in_a_thin_gap(ratio):
    bed = describe(lattice_case("sc", ratio))
    mesh = plan_mesh(bed.geometry, bed.media, 1e-5, 0).build()
    solutions = []
    for each in (mesh, replace(mesh, factorised_order=4)):
        solution, levels = None, Multilevel()
        for order in (1, 2, 3, 4):
            solution = cell_problem(each, conduction_on(each, bed.media), order).solve(
                linear.Stopping(1e-7), solution, levels
            )
        solutions.append(solution)
    iterated, exact = solutions
    assert -1e-11 < iterated.tensor[0, 0] - exact.tensor[0, 0] < iterated.solver_error[0, 0]


@pytest.mark.parametrize(
    "case",
    [
        # A liquid that conducts best tapers to nothing between the grains.
        lattice_case("bcc", 1.3, liquid={"conductivity": 32, "filling_angle": 27, "contact_angle": 28}),
        # The two sides of every surface are all but one.
        lattice_case("sc", 40, 0.01, jump=1e-6),
    ],
)
def test_iteration_is_not_fooled_by_nodes_that_are_held_together(case):
    bed = describe(case)
    mesh = plan_mesh(bed.geometry, bed.media, 1e-3, 0).build()
    solution, levels, stopping = None, Multilevel(), linear.Stopping(1e-5)
    for order in (1, 2, 3, 4):
        problem = cell_problem(mesh, conduction_on(mesh, bed.media), order)
        solution = problem.solve(stopping, solution, levels)
    exact = problem.solve(stopping, None, Multilevel())
    assert 0 < solution.tensor[0, 0] - exact.tensor[0, 0] < solution.solver_error[0, 0]


def test_aggregation_gives_what_a_factorisation_does(monkeypatch):
    case = pack_case(np.array([[0.3, 0.4, 0.5, 1.0], [1.6, 1.5, 2.3, 0.8]]), [2.5, 2.6, 3.6], 1000)
    factorised = solve(case)
    monkeypatch.setattr(multilevel, "_SMALL_LINEAR", 0)
    monkeypatch.setattr(multilevel, "_COARSEST", 10)
    assert solve(case).tensor == pytest.approx(factorised.tensor, abs=2e-4 * factorised.conductivity)


def test_the_answer_does_not_depend_on_the_threads(monkeypatch):
    monkeypatch.setattr(stiffness, "_BATCH_ENTRIES", 10_000)
    monkeypatch.setattr(multilevel, "_LARGE", 0)
    shared = solve(BEADS)
    monkeypatch.setenv(threads.THREADS_VARIABLE, "1")
    assert threads.cores() == 1
    assert np.array_equal(solve(BEADS).tensor, shared.tensor)


@pytest.mark.parametrize(("fall", "meshes", "converged"), [(1.0, 2, False), (0.7, 2, False), (0.1, 3, True)])
def test_finer_meshes_are_tried_only_while_they_may_reach_the_tolerance(monkeypatch, fall, meshes, converged):
    steps = []

    def budget(*_):
        return ErrorBudget(0.0, 0.05 * fall ** steps.count("refining the mesh"))

    monkeypatch.setattr(error_control, "error_budget", budget)
    result = solve(lattice_case("sc", 3, 0.2), progress=steps.append)
    assert (1 + steps.count("refining the mesh"), result.converged) == (meshes, converged)
    assert converged or "too slowly" in result.notes[-1]


@pytest.mark.parametrize(("short_seconds", "meshes"), [(math.inf, 4), (0, 2)])
def test_a_second_invalid_mesh_is_the_last_unless_they_are_quick(monkeypatch, short_seconds, meshes):
    def fold(_):
        raise MeshError("folded")

    steps = []
    monkeypatch.setattr(error_control, "check_mesh", fold)
    monkeypatch.setattr(error_control, "_SHORT_SECONDS", short_seconds)
    with pytest.raises(SolveError, match="no valid mesh"):
        solve(BEADS.replace({"solver.method": "resolved"}), progress=steps.append)
    assert 1 + steps.count("refining the mesh") == meshes


def test_the_memory_of_this_process_is_a_limit(monkeypatch):
    monkeypatch.setenv(SHARE_VARIABLE, "40000000")
    result = solve(at_tolerance(BEADS, 1e-8))
    assert "GB of memory" in result.notes[-1]
    assert abs(result.conductivity / TRUE_VALUE - 1) < result.error


@pytest.mark.parametrize(("spheres", "limit", "told"), [(2, None, False), (900, None, True), (900, 30, False)])
def test_a_long_solve_says_so_before_it_meshes(spheres, limit, told):
    steps, bed = [], replace(describe(BEADS), grains=spheres, default_tolerance=1e-2)
    resolved.solve(bed, Request(seconds=limit or math.inf, progress=steps.append))
    assert [isinstance(step, Notice) for step in steps] == [told] + [False] * (len(steps) - 1)
    assert ('"network"' in steps[0]) == told


@pytest.mark.parametrize(("shape", "tolerance", "network"), [("sphere", 1e-3, True), ("ellipsoid", 5e-3, False)])
def test_fine_tolerances_and_turned_grains_count_in_the_forecast(shape, tolerance, network):
    def stop(step):
        raise InterruptedError(step)

    size = {"diameter": 1e-3} if shape == "sphere" else {"shape": shape, "size": [2e-3, 1e-3, 1e-3]}
    packing = {"random": 100, "porosity": 0.6, "gas_layer": 1e-5}
    bed = describe(load({"packing": packing, "grain": size | {"conductivity": 1}, "fluid": {"conductivity": 0.1}}))
    with pytest.raises(InterruptedError, match="about 2 minutes") as first_step:
        resolved.solve(bed, Request(tolerance, progress=stop))
    assert ('"network"' in str(first_step.value)) == network


def test_no_long_step_is_taken_towards_a_tolerance_that_memory_rules_out(monkeypatch):
    monkeypatch.setattr(error_control, "_SHORT_SECONDS", 0)
    monkeypatch.setattr(error_control, "_USUAL_BYTES", 0)
    result = solve(at_tolerance(BEADS, 1e-8))
    assert result.details["mesh"]["order"] == 3
    assert "at the very best" in result.notes[-1]
    assert abs(result.conductivity / TRUE_VALUE - 1) < result.error


def test_contact_spots_count_towards_the_largest_pack(monkeypatch):
    monkeypatch.setenv(SHARE_VARIABLE, str(8 * 10**9))
    bed = describe(pack_case(np.array([[1, 1, 1, 1.0], [1, 1, 2.9, 1.0]]), [2.5, 2.5, 3.8], 10))
    few, many = (replace(bed, grains=400, contacts=bed.contacts.only(np.zeros(spots, int))) for spots in (1, 1200))
    assert 400 < resolved.most_grains() < resolved.MAX_SPHERES
    assert resolved.objection(few) is None
    assert "GB of memory" in resolved.objection(many)
