import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fem_packing import CaseError, SolveError, solve
from fem_packing.beds.kinds import describe
from fem_packing.contacts.table import geometric_contacts
from fem_packing.geometry.pack import SpherePack
from fem_packing.meshing.checks import MeshError
from fem_packing.methods import network
from fem_packing.methods.method import Request
from fem_packing.methods.network import run
from fem_packing.methods.resolved import error_control
from validation import truths
from validation.cases import RADIUS, lattice_case, pack_case
from validation.network_cases import shaken_pack
from validation.random_cases import random_bed

NETWORK = {"solver.method": "network"}
KNOWN = [*truths.multipole(), *truths.touching(), *truths.knudsen(), *truths.rings(), *truths.spots(), *truths.packs()]


def by_network(case, **changes):
    return solve(case.replace(NETWORK | {key.replace("__", "."): value for key, value in changes.items()}))


def spheres_of(count, seed=0):
    pack = describe(random_bed(count, seed)).geometry
    return np.column_stack([np.mod(pack.centres, pack.cell), pack.radii]), np.array(pack.cell)


def cubic_block(counts, radius=1.0):
    centres = 2.0 * np.array(list(product(*map(range, counts)))) + 1
    return np.column_stack([centres, np.full(len(centres), radius)]), [2.0 * count for count in counts]


@pytest.mark.parametrize("truth", KNOWN, ids=lambda truth: truth.name)
def test_independent_values_lie_inside_the_error(truth):
    result = by_network(truth.case)
    assert result.method == "network"
    assert truth.miss(result) <= result.error
    if truth.case.get("grain.conductivity") >= truth.case.get("fluid.conductivity"):
        assert truth.miss(result) <= 0.03


@settings(max_examples=15)
@given(st.integers(0, 100), st.integers(1, 12), st.tuples(*[st.booleans()] * 3))
def test_equal_conductivities_give_their_own_for_any_spheres_and_walls(seed, count, periodic):
    random = np.random.default_rng(seed)
    sides = random.uniform(3, 5, 3)
    spheres = np.column_stack([random.random((count, 3)) * sides, random.uniform(0.3, 1.1, count)])
    result = by_network(pack_case(spheres, sides.tolist(), 1, list(periodic)))
    assert result.tensor == pytest.approx(np.eye(3), abs=5e-3)


@pytest.mark.parametrize("gap", [0.061, 0.12, 0.4])
def test_the_error_covers_gaps_that_are_just_too_wide_for_a_mode(gap):
    """Close-packed layers that touch within themselves, so that only the heat across them meets such gaps."""
    height = 2 * math.sqrt((2 + gap) ** 2 - 4 / 3)
    case = lattice_case(
        "hcp",
        20,
        packing={"gas_layer": None, "cell": [2.004 * RADIUS, 2.004 * 3**0.5 * RADIUS, (height + 0.002) * RADIUS]},
    )
    resolved, result = solve(case.replace({"solver.tolerance": 3e-3})), by_network(case)
    assert np.abs(np.diag(result.tensor) / np.diag(resolved.tensor) - 1).max() <= result.error


def test_a_tiled_pack_gives_the_value_of_its_tile():
    spheres, sides = spheres_of(12)
    tiled = np.vstack(
        [spheres + np.append(shift * sides, 0) for shift in np.array(list(product(range(4), range(3), range(3))))]
    )
    small, large = (
        by_network(pack_case(each, box.tolist(), 40)) for each, box in ((spheres, sides), (tiled, sides * (4, 3, 3)))
    )
    assert large.tensor == pytest.approx(small.tensor, abs=2e-4 * small.conductivity)


def test_moving_and_turning_a_pack_moves_nothing_but_the_axes():
    spheres, sides = spheres_of(12)
    moved = np.column_stack([(spheres[:, :3] + 0.7)[:, [1, 2, 0]], spheres[:, 3]])[::-1]
    first, second = (
        by_network(pack_case(spheres, sides.tolist(), 300)),
        by_network(pack_case(moved, sides[[1, 2, 0]].tolist(), 300)),
    )
    assert second.tensor == pytest.approx(first.tensor[[1, 2, 0]][:, [1, 2, 0]], abs=5e-4 * first.conductivity)


@pytest.mark.parametrize("shift", [0, 1])
@pytest.mark.parametrize(("ratio", "radius"), [(40, 1.0), (1000, 1.001), (3, 0.9)])
def test_walls_on_the_mirrors_of_a_lattice_give_its_value(shift, ratio, radius):
    """They pass between the spheres, or cut them into halves, quarters and eighths."""
    spheres, _ = cubic_block((2 + shift,) * 3, radius)
    spheres[:, :3] -= shift
    lattice = solve(lattice_case("sc", ratio, max(1 / radius - 1, 0), math.sqrt(max(1 - radius**-2, 0))))
    walled = by_network(pack_case(spheres, [4.0] * 3, ratio, [False] * 3))
    assert np.abs(walled.principal_conductivities / lattice.conductivity - 1).max() <= min(walled.error, 0.02)


def test_a_lattice_between_plates_has_its_own_bulk_and_a_gap_its_resistance():
    spheres, sides = cubic_block((1, 1, 10))
    touching = by_network(pack_case(spheres, sides, 40, [True, True, False]))
    wall = touching.details["walls"]["z"]
    assert wall["bulk_conductivity"] == pytest.approx(touching.tensor[0, 0], rel=5e-3)
    assert np.mean(wall["porosity"]) == pytest.approx(1 - math.pi / 6)
    assert wall["temperature"][2] == pytest.approx(0.05, abs=5e-3)

    spheres[:, 2] += 0.5
    apart = by_network(pack_case(spheres, [2, 2, 21], 40, [True, True, False]))
    wall = apart.details["walls"]["z"]
    assert wall["bulk_conductivity"] == pytest.approx(touching.tensor[0, 0], rel=0.01)
    in_series = 21 * RADIUS / wall["bulk_conductivity"] + 2 / wall["heat_transfer_coefficient"]
    assert 21 * RADIUS / apart.tensor[2, 2] == pytest.approx(in_series)
    # Half a radius of gas lies in series, and the wedge at the plate is lost too.
    assert 0.5 * RADIUS < 1 / wall["heat_transfer_coefficient"] < 0.8 * RADIUS


def test_in_vacuum_heat_follows_the_chains_of_spots_alone():
    radius = 1 / math.sqrt(1 - 0.01**2)
    chain = pack_case(np.array([[0, 0, 0, radius], [2, 2, 1, 0.5]]), [4, 4, 2], 1)
    result = by_network(chain, fluid__conductivity=0)
    # Holm: 2 a λ for each spot.
    assert np.diag(result.tensor) == pytest.approx([0, 0, 2 * 0.01 * 2 / 16], rel=0.03)
    assert result.converged
    loose = by_network(lattice_case("fcc", 1, 0.01), fluid__conductivity=0)
    assert (loose.conductivity, loose.converged) == (0, True)
    assert any("No conducting path" in note for note in loose.notes)


def test_the_field_rises_along_the_gradient_and_its_contacts_carry_the_heat():
    result = by_network(random_bed(40, 0), grain__conductivity=1e4)
    grid, side = result.grid("y"), result.details["cell"][1]
    assert grid.n_points == 40
    assert np.polyfit(grid.points[:, 1] / side, grid["temperature"], 1)[0] == pytest.approx(1, abs=0.15)
    with pytest.raises(SolveError, match="no mesh"):
        result.finite_elements()


def test_a_porosity_alone_is_a_random_bed_with_its_sampling_error():
    case = {"packing.porosity": 0.39, "grain.diameter": "2 mm", "grain.conductivity": 1.0, "fluid.conductivity": 0.026}
    steps = []
    result = solve(case, progress=steps.append)
    assert (result.method, result.converged, result.porosity) == ("network", True, pytest.approx(0.39))
    assert 0 < result.standard_error < 0.01 * result.conductivity
    # Zehner and Schlünder's formula gives 0.19, and is good to some 15 %.
    assert result.conductivity == pytest.approx(0.19, rel=0.15)
    assert any("bed 2 of 4" in step and "%" in step for step in steps)


def test_a_tolerance_out_of_its_reach_points_to_the_resolved_method(command, beads_file):
    status, result, _ = command(
        "solve", beads_file, "--json", "--set", "solver.method=network", "--set", "solver.tolerance=1e-4"
    )
    assert (status, result["method"], result["converged"]) == (3, "network", False)
    assert any('solver.method = "resolved"' in note for note in result["notes"])


def test_other_shapes_and_beds_over_the_limits_are_refused(monkeypatch):
    cubes = {"grain__shape": "box", "grain__size": [1e-3] * 3, "grain__diameter": None}
    with pytest.raises(CaseError, match=r'only spheres.*"resolved"'):
        by_network(lattice_case("sc", 5, 0.1), **cubes)
    with pytest.raises(CaseError, match="over the limit"):
        by_network(random_bed(network.MAX_GRAINS + 1, 0))
    monkeypatch.setattr(run, "available_memory", lambda: 500_000)
    with pytest.raises(CaseError, match=r"memory.*Take \d+ of them"):
        by_network(random_bed(20, 0))


@pytest.mark.parametrize("fluid", [0, 1])
@pytest.mark.parametrize("drawn", [0, 0.03, 0.25])
def test_a_listed_spot_counts_whatever_the_spheres_overlap_by(drawn, fluid):
    """Hertz's spots, and those of a load on a given bed, are not the ones that are drawn."""
    truth = next(
        each for each in truths.spots() if each.name.startswith(f"sc a={0.02 if fluid else 0.01} fluid={fluid}")
    )
    bed, spot = describe(truth.case), truth.case.get("packing.contact_radius") / RADIUS
    pack = SpherePack(((0.0, 0.0, 0.0),), (1.0,), (2 * math.sqrt(1 - drawn**2) + 1e-5,) * 3)
    contacts = geometric_contacts(pack, 1e-3)
    listed = replace(bed, geometry=pack, contacts=replace(contacts, spots=np.full(3, spot)))
    answer = network.solve(listed, Request())
    # The spots' conductance is the same, over a slightly different pitch.
    miss = answer.tensor[0, 0] * pack.cell[0] / (truth.tensor * bed.geometry.side) - 1
    assert abs(miss) <= answer.error < 0.02


@pytest.mark.parametrize("seed", range(6))
def test_a_lattice_that_is_slightly_out_of_true_conducts_as_the_true_one(seed):
    true = solve(shaken_pack(seed, (1e-30, 1e-30)).replace({"solver.tolerance": 2e-3}))
    for shift in (1e-9, 1e-7, 1e-5, 1e-3):
        result = by_network(shaken_pack(seed, (shift, shift)))
        assert np.diag(result.tensor) == pytest.approx(np.diag(true.tensor), rel=result.error)
        assert result.error < 0.03


def test_a_bed_that_cannot_be_meshed_goes_to_the_network(monkeypatch):
    def fold(_):
        raise MeshError("3 elements are folded")

    case = lattice_case("sc", 10, 0.01)
    resolved = solve(case)
    monkeypatch.setattr(error_control, "check_mesh", fold)
    result = solve(case)
    assert result.method == "network"
    assert "resolved method gave way" in result.notes[0]
    assert "3 elements are folded" in result.notes[0]
    assert result.conductivity == pytest.approx(resolved.conductivity, rel=result.error)
    with pytest.raises(SolveError, match="3 elements are folded"):
        solve(case.replace({"solver.method": "resolved"}))


def test_even_a_small_loaded_bed_goes_to_the_network():
    bed = {"packing.random": 12, "packing.load": 1e4, "grain.material": "glass", "grain.diameter": "2 mm"}
    result = solve(bed | {"fluid.conductivity": 0})
    assert (result.method, result.converged) == ("network", True)
    assert 0 < result.conductivity < 0.05
