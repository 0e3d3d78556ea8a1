"""The fast kernels against scikit-fem's plain assembly on the same curved elements."""

from dataclasses import replace

import numpy as np
import pytest
import skfem
from skfem.helpers import dot, grad

from fem_packing.beds.kinds import describe
from fem_packing.geometry.lagrange import node_points, shape_values
from fem_packing.geometry.symmetric_rules import symmetric_rule
from fem_packing.meshing.plan import plan_mesh
from fem_packing.methods.resolved.assembly import assemble
from fem_packing.methods.resolved.conduction import conduction_on
from fem_packing.methods.resolved.element import ElementTetLagrange
from fem_packing.methods.resolved.space import build_space
from validation.cases import lattice_case


def wedge(case):
    bed = describe(case)
    return plan_mesh(bed.geometry, bed.media, 1e-5, 0).build(), bed.media


def plain_basis(mesh, order):
    points, weights = symmetric_rule(2 * order)
    return skfem.Basis(mesh, ElementTetLagrange(order), quadrature=(points[:, 1:].T, weights))


def harmonic(x):
    return np.exp(x[0]) * np.sin(x[1])


@pytest.mark.parametrize("order", [2, 3, 4])
def test_the_stiffness_matrix(order):
    mesh, media = wedge(lattice_case("sc", 7, 0.05))
    mesh = replace(mesh, nodes=shape_values(mesh.order, node_points(2)) @ mesh.nodes)
    conduction = conduction_on(mesh, media)
    basis = plain_basis(
        skfem.MeshTet2(build_space(mesh, 2, conduction.interfaces).positions.T, mesh.tetrahedra.T), order
    )
    form = skfem.BilinearForm(lambda u, v, w: w.k * dot(grad(u), grad(v)))
    plain = form.assemble(basis, k=conduction.conductivity[:, None] * np.ones_like(basis.dx))
    fast = assemble(build_space(mesh, order, conduction.interfaces), conduction).matrix()
    assert abs(fast - plain).max() < 1e-11 * abs(plain).max()


def test_a_unit_jump_over_the_grains_surface():
    mesh, media = wedge(lattice_case("fcc", 7, 0.05, jump=0.25))
    conduction = conduction_on(mesh, media)
    space = build_space(mesh, 3, conduction.interfaces)
    in_grain = np.zeros(space.size)
    in_grain[space.element_nodes[mesh.phase == 1]] = 1
    assert in_grain @ assemble(space, conduction).matrix() @ in_grain == pytest.approx(4 * np.pi / 48 / 0.25, rel=1e-6)


@pytest.mark.parametrize("order", [3, 4])
def test_the_element_converges_at_its_order(order):
    errors = []
    for cells in (2, 4):
        cube = skfem.MeshTet.init_tensor(*[np.linspace(0, 1, cells + 1)] * 3)
        basis = plain_basis(skfem.MeshTet(cube.p, np.sort(cube.t, axis=0)), order)
        matrix = skfem.BilinearForm(lambda u, v, _: dot(grad(u), grad(v))).assemble(basis)
        field = skfem.solve(*skfem.condense(matrix, x=harmonic(basis.doflocs), D=basis.get_dofs()))
        errors.append(skfem.Functional(lambda w: (w.u - harmonic(w.x)) ** 2).assemble(basis, u=field) ** 0.5)
    assert np.log2(errors[0] / errors[1]) == pytest.approx(order + 1, abs=0.3)
