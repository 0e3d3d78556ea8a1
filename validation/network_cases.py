"""Seeded small beds on which the network is set beside the resolved method."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from fem_packing import Case, CaseError, SolveError, load, solve
from fem_packing.beds.kinds import describe
from fem_packing.geometry.pack import SpherePack
from fem_packing.methods.network.estimate import energy_shares
from fem_packing.methods.network.field import NetworkField
from fem_packing.result.result import field_of
from fem_packing.support.arrays import Floats

from .cases import RADIUS, lattice_case, pack_case
from .random_cases import contact_mix, dry_lattice, log_uniform
from .truths import Truth

# Beds of different kinds take turns.
KINDS = (
    "plain",
    "window",
    "overlaps",
    "mixed sizes",
    "Knudsen gas",
    "walls",
    "jump",
    "two materials",
    "vacuum",
    "window with overlaps",
)
WITH_SPOTS = ("overlaps", "vacuum", "window with overlaps")
# In radii: between walls, a sphere that they would cut more deeply is taken out.
_WALL_OVERLAP = 0.03


def seeded_bed(seed: int, counts: tuple[int, int], ratios: tuple[float, float], folder: Path) -> tuple[str, Case]:
    """Its kind and its case. The spheres, of radius 1 mm, are written to a file in `folder`."""
    random, kind = np.random.default_rng(seed), KINDS[seed % len(KINDS)]

    between = partial(log_uniform, random)
    count, ratio = round(between(*counts)), between(*ratios)
    is_packed = kind in (*WITH_SPOTS, "walls") or random.random() < 0.7
    porosity = random.uniform(0.375, 0.42) if is_packed else random.uniform(0.42, 0.6)
    recipe: dict[str, Any] = {
        "packing.random": count,
        "packing.seed": seed,
        "grain.conductivity": 1,
        "fluid.conductivity": 1,
    }
    if kind in ("mixed sizes", "two materials"):
        sizes = 2, 2 / random.uniform(1.4, 2.4)
        recipe["grain.mix"] = [
            {"diameter": size / 1000, "share": share} for size, share in zip(sizes, (0.7, 0.3), strict=True)
        ]
        porosity -= 0.015
    else:
        recipe |= {"grain.diameter": 2e-3, "grain.spread": float(random.choice([0, 0.1, 0.25]))}
    pack = describe(load(recipe | {"packing.porosity": porosity})).geometry
    assert isinstance(pack, SpherePack)
    centres, radii, sides = np.mod(pack.centres, pack.cell), np.array(pack.radii), np.array(pack.cell)

    keys: dict[str, Any] = {
        "packing.cell": (sides / 1000).tolist(),
        "packing.length_unit": "mm",
        "fluid.conductivity": 1.0,
    }
    conductivities = np.full(count, ratio)
    if kind in WITH_SPOTS:
        radii = radii * (1 + between(3e-4, 0.02))
    if kind.startswith("window"):
        keys["packing.window"] = [0, 0, 0, *(sides / 1000 * [1, 1, 0.9] * random.choice([1, 0.8]))]
    elif kind == "walls":
        inside = np.minimum(centres[:, 2], sides[2] - centres[:, 2]) > radii * (1 - _WALL_OVERLAP)
        centres, radii, conductivities = centres[inside], radii[inside], conductivities[inside]
        # The walls close in until they press on the outermost spheres.
        low, high = (centres[:, 2] - radii * 0.995).min(), (centres[:, 2] + radii * 0.995).max()
        centres[:, 2] -= low
        keys |= {"packing.periodic": [True, True, False], "packing.cell": [*(sides[:2] / 1000), (high - low) / 1000]}
    elif kind == "Knudsen gas":
        keys |= {"fluid.rarefaction": "knudsen", "fluid.jump_distance": between(1e-7, 1e-1)}
    elif kind == "jump":
        keys["fluid.jump_distance"] = between(1e-7, 1e-4)
    elif kind == "two materials":
        conductivities[radii < radii.mean()] = between(*ratios)
    elif kind == "vacuum":
        keys["fluid.conductivity"] = 0.0
    path = folder / f"bed-{seed}.csv"
    np.savetxt(
        path,
        np.column_stack([centres, radii, conductivities]),
        "%.12g",
        ",",
        header="x,y,z,radius,conductivity",
        comments="",
    )
    return f"{kind}, {len(radii)} spheres, κ = {ratio:.3g}", load(
        keys | {"packing.file": str(path), "packing.overlap": "geometric"}
    )


@dataclass(frozen=True)
class Draw:
    """One seeded case: a bed of so many spheres and so high a κ, or with no `counts` a lattice."""

    seed: int
    counts: tuple[int, int] | None = None
    ratios: tuple[float, float] = (1, 1e5)
    tolerance: float = 1e-3
    family: str = "plain"


@dataclass(frozen=True, eq=False)
class Comparison:
    """Relative misses of the network: of λ_ef, and the largest along any direction."""

    name: str
    miss: float
    largest_miss: float
    reported: float
    resolved_error: float
    # The network's shares of energy, as its error estimate takes them, along the axis that it misses most.
    shares: Floats


def seeded_lattice(seed: int, family: str) -> tuple[str, Case]:
    """`plain` ones are dry, from insulators to metals and from touching to dilute, or have any kind of contact.

    `rough` ones have such contacts too, and `stretched` ones wider gaps between their layers than within them.
    `shaken` ones are packs that are slightly out of true.
    """
    if family == "shaken":
        return f"shaken lattice {seed}", shaken_pack(seed)
    random = np.random.default_rng(seed)
    case = contact_mix(seed) if seed % 2 or family == "rough" else dry_lattice(seed)
    if family == "rough":
        case = case.replace({"grain.roughness": RADIUS * log_uniform(random, 1e-4, 3e-2)})
    elif family == "stretched":
        # Close-packed lattices are the worst: their grains need finer detail than the polynomials have.
        side, pitch = 2.005 * 2**0.5, 2 + log_uniform(random, 0.06, 0.2)
        cell = RADIUS * np.array([side, side, (4 * pitch**2 - side**2) ** 0.5])
        case = lattice_case("fcc", log_uniform(random, 4, 100), packing={"gas_layer": None, "cell": cell.tolist()})
    return f"lattice {seed}", case


def shaken_pack(seed: int, shifts: tuple[float, float] = (3e-4, 1e-2)) -> Case:
    """Twelve spheres on a rectangular grid, each moved by up to a distance from that range, in radii."""
    random = np.random.default_rng([4, seed])
    pitches, counts = 2.04 + random.uniform(0, 1, 3) ** 3 * random.choice([0.1, 1, 2]), (3, 2, 2)
    centres = (np.argwhere(np.ones(counts)) + 0.5) * pitches
    ratio, moves = log_uniform(random, 1, 1e4), random.uniform(-1, 1, centres.shape)
    spheres = np.column_stack([centres + log_uniform(random, *shifts) * moves, np.ones(len(centres))])
    return pack_case(spheres, (pitches * counts).tolist(), ratio, [True, True, bool(seed % 3)])


def compared(draw: Draw) -> Comparison | None:
    """None where the resolved method has no answer to compare with."""
    with TemporaryDirectory() as folder:
        name, case = (
            seeded_bed(draw.seed, draw.counts, draw.ratios, Path(folder))
            if draw.counts
            else seeded_lattice(draw.seed, draw.family)
        )
        try:
            resolved = solve(case.replace({"solver.method": "resolved", "solver.tolerance": draw.tolerance}))
        except (CaseError, SolveError):
            return None
        return beside(name, case, resolved.tensor, resolved.error) if resolved.principal_conductivities.all() else None


def beside(name: str, case: Case, tensor: Floats, error: float) -> Comparison:
    network = solve(case.replace({"solver.method": "network"}))
    field = field_of(network)
    assert isinstance(field, NetworkField)
    miss, largest = 3 * network.conductivity / np.trace(tensor) - 1, Truth(name, case, tensor, error).miss(network)
    worst = np.abs(np.diag(network.tensor) / np.diag(tensor) - 1).argmax()
    return Comparison(name, float(miss), largest, network.error, error, energy_shares(field.solution)[worst])
