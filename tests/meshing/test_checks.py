"""Each check must catch the fault that it is there for."""

import math
from dataclasses import replace

import numpy as np
import pytest

from fem_packing.beds.kinds import describe
from fem_packing.meshing.checks import MeshError, check_mesh
from fem_packing.meshing.grading import graded_towards
from fem_packing.meshing.plan import plan_mesh
from validation.cases import lattice_case


@pytest.fixture(scope="module")
def mesh():
    bed = describe(lattice_case("bcc", 40, 0.01))
    return plan_mesh(bed.geometry, bed.media, 1e-5, 0).build()


def test_a_sound_mesh_passes(mesh):
    quality = check_mesh(mesh)
    assert quality.min_jacobian_ratio > 0
    assert quality.fractions["solid"] == pytest.approx(math.sqrt(3) * math.pi / 8 / 1.01**3, rel=1e-6)


@pytest.mark.parametrize(
    ("where", "factor", "shift", "fault"),
    [((7, -1), 1, 0.5, "1 of .* folded"), (7, 1, 1e-5, "neighbours part"), (7, -1, 0, "overlap")],
)
def test_a_spoilt_element(mesh, where, factor, shift, fault):
    nodes = mesh.nodes.copy()
    nodes[where] = factor * nodes[where] + shift
    with pytest.raises(MeshError, match=fault):
        check_mesh(replace(mesh, nodes=nodes))


def test_a_face_with_no_partner(mesh):
    with pytest.raises(MeshError, match="no match"):
        check_mesh(replace(mesh, pairings=()))


def test_a_pairing_that_is_no_symmetry(mesh):
    with pytest.raises(MeshError, match="paired faces differ"):
        check_mesh(replace(mesh, pairings=(replace(mesh.pairings[0], rotation=np.eye(3)),)))


def test_swapped_phases(mesh):
    with pytest.raises(MeshError, match="region"):
        check_mesh(replace(mesh, region=1 - mesh.region))


@pytest.mark.parametrize("seed", range(3))
def test_grading_keeps_the_geometry_and_its_pairings(mesh, seed):
    layers = np.random.default_rng(seed).choice(3, mesh.tetrahedra.max() + 1, p=[0.9, 0.05, 0.05])
    layers[mesh.pairings[0].facets[0, 0]] = 1
    graded = graded_towards(mesh, layers)
    assert len(graded.tetrahedra) > len(mesh.tetrahedra)
    assert check_mesh(graded).fractions == pytest.approx(check_mesh(mesh).fractions, rel=1e-8)
