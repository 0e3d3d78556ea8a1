"""The field on the whole cell is the solved one, in SI."""

import meshio
import numpy as np
import pytest
import pyvista

import fem_packing
from fem_packing.geometry.quadrature import simplex_rule
from fem_packing.methods.resolved import sampling
from fem_packing.support.vtk_files import save_grid

RING = {"conductivity": 0.6, "filling_angle": 20, "contact_angle": 20}


def bed(packing, grain=1.04, fluid=0.026, diameter="2 mm", **tables):
    grains = {"diameter": diameter, "conductivity": grain}
    return {"packing": packing, "grain": grains, "fluid": {"conductivity": fluid}, **tables}


CASES = {
    "thin gap": bed({"lattice": "fcc", "gas_layer": "170 nm"}),
    "spot in vacuum": bed({"lattice": "sc", "contact_radius": "0.1 mm"}, fluid=0),
    "ring": bed({"lattice": "sc"}, liquid=RING),
    "insulating grains": bed({"lattice": "sc", "porosity": 0.6}, grain=0),
    "nanometre grains": bed({"lattice": "bcc", "porosity": 0.4}, diameter="1 nm"),
}


@pytest.mark.parametrize("name", CASES)
def test_grid_holds_the_solved_bed(name):
    result = fem_packing.solve(CASES[name])
    grid, side = result.grid(), result.details["cell"][2]
    cells = grid.cell_connectivity.reshape(-1, 4)
    corners = np.asarray(grid.points)[cells]
    volumes = np.linalg.det(corners[:, 1:] - corners[:, :1]) / 6

    assert volumes.min() > 0
    # Grains that touch are meshed with a regularising gap.
    assert volumes.sum() / side**3 == pytest.approx(1, rel=1e-5)
    assert np.array(grid.bounds) / side == pytest.approx([0, 1] * 3, abs=1e-5)
    shares = np.bincount(grid["phase"], volumes, 3) / side**3
    assert shares[1] == pytest.approx(result.fractions["solid"], rel=0.0065)
    assert shares[2] == pytest.approx(result.fractions["liquid"], rel=0.03)

    mean_flux = volumes @ grid["heat_flux"][cells].mean(axis=1) / side**3
    assert mean_flux / (result.conductivity / side) == pytest.approx([0, 0, -1], abs=0.02)
    for height in (0, 1):
        on_face = np.abs(grid.points[:, 2] / grid.bounds[5] - height) < 1e-12
        assert on_face.sum() > 100
        assert np.asarray(grid["temperature"][on_face]) == pytest.approx(height, abs=1e-6)


def test_gradient_can_lie_along_another_axis():
    grid = fem_packing.solve(CASES["insulating grains"]).grid("x")
    correlation = np.corrcoef(grid["temperature"], grid.points.T)[0, 1:]
    assert correlation == pytest.approx([1, 0, 0], abs=0.05)


def test_saved_grid_opens_in_other_readers(tmp_path):
    grid = fem_packing.solve(CASES["insulating grains"]).grid()
    save_grid(grid, tmp_path / "field.vtu")
    in_vtk, in_meshio = pyvista.read(tmp_path / "field.vtu"), meshio.read(tmp_path / "field.vtu")
    assert np.array_equal(in_vtk.points, grid.points)
    assert np.array_equal(in_vtk["phase"], grid["phase"])
    assert np.array_equal(in_meshio.point_data["heat_flux"], grid["heat_flux"])
    assert np.array_equal(in_meshio.cells_dict["tetra"].ravel(), grid.cell_connectivity)


def test_failure_to_save_is_an_error(tmp_path):
    with pytest.raises(OSError, match="could not be written"), pyvista.vtk_verbosity("off"):
        save_grid(pyvista.UnstructuredGrid(pyvista.Tetrahedron()), tmp_path / "missing" / "field.vtu")


@pytest.mark.parametrize("order", [2, 3, 4])
def test_curved_cells_hold_the_grains_where_straight_ones_are_too_many(order, monkeypatch, tmp_path):
    result = fem_packing.solve(bed({"lattice": "sc", "porosity": 0.5}))
    elements, side = result.details["mesh"]["elements"] * result.details["mesh"]["copies"], result.details["cell"][2]
    monkeypatch.setattr(sampling, "_MOST_CELLS", 1)
    monkeypatch.setattr(sampling, "_CUTS_FOR_FLUX", 2)
    monkeypatch.setattr(sampling, "_SOLID_VOLUME_ERROR", 1e-6)
    monkeypatch.setattr(sampling, "_MOST_PIECES_OF_CURVED", elements * (order + 0.5) ** 3)
    save_grid(result.grid(), tmp_path / "field.vtu")
    grid = pyvista.read(tmp_path / "field.vtu")
    assert set(grid.celltypes) == {pyvista.CellType.LAGRANGE_TETRAHEDRON}
    assert len(meshio.read(tmp_path / "field.vtu").cells[0]) == elements

    # Integrated with VTK's own shape functions, so that its order of the nodes is put to the test.
    cell, (points, weights) = grid.GetCell(0), simplex_rule(3, order + 1)
    slopes = np.zeros((len(points), 3 * cell.GetNumberOfPoints()))
    for point, row in zip(points, slopes, strict=True):
        cell.InterpolateDerivs(point[1:], row)
    nodes = np.asarray(grid.points)[grid.cell_connectivity.reshape(elements, -1)]
    volumes = np.linalg.det(slopes.reshape(len(points), 3, -1) @ nodes[:, None]) @ weights / side**3
    assert volumes.min() > 0
    assert volumes.sum() == pytest.approx(1, rel=1e-9)
    assert volumes[grid["phase"] == 1].sum() == pytest.approx(0.5, rel=0.006 / (order - 1) ** 2)
