"""Lattices beside NGSolve: the main job, real contacts, and a tilted ellipsoid."""

from functools import cache, partial
from itertools import product

from ..cases import LATTICES, at_tolerance, lattice_case
from ..data.spheres import MULTIPOLE
from .figure import Figure
from .peer import PeerSettings, peer_conductivity
from .timing import Timing, timed, timed_solve

RATIO, LAYER = 40, 1.7e-4
# The fastest that reach each tolerance, from a scan of orders 2 to 5 and gradings from 0.3 to 0.9.
PEER_SETTINGS = {
    ("sc", 1e-3): PeerSettings(3, 0.6, 1.0),
    ("sc", 1e-5): PeerSettings(4, 0.5, 1.0),
    ("fcc", 1e-3): PeerSettings(3, 0.5, 1.0),
    ("fcc", 1e-5): PeerSettings(4, 0.3, 0.6),
}
_MOST_OF_PEER = 0.25
# In each turn.
_REPEATS = 3
_WATER = {"conductivity": 23, "filling_angle": 20, "contact_angle": 20}
_TILTED = {"diameter": None, "shape": "ellipsoid", "size": [4e-3, 2e-3, 1.4e-3], "rotation": [20, 30, 40]}
# Each case, the most that it may take over NGSolve's time for dry FCC to 1e-3, and its most megabytes.
_BEYOND_DRY = {
    "fcc, temperature jump": (lattice_case("fcc", RATIO, jump=3.4e-4), 2, 1000),
    "fcc, Knudsen gas": (lattice_case("fcc", RATIO, jump=0.01, fluid={"rarefaction": "knudsen"}), 2, 1000),
    "fcc, liquid rings": (lattice_case("fcc", 115, 1e-3, liquid=_WATER), 4, 1000),
    "fcc, spots in vacuum": (lattice_case("fcc", 1, spot=0.02, fluid={"conductivity": 0}), 8, 1000),
    "fcc, spots in gas": (lattice_case("fcc", 1000, spot=0.02), 8, 1000),
    "sc, tilted ellipsoid": (lattice_case("sc", RATIO, 1e-3, grain=_TILTED), 20, 2000),
}


def true_error(lattice: str, value: float) -> float:
    return abs(value / MULTIPOLE[RATIO, LAYER, 0][LATTICES.index(lattice)][0] - 1)


def ours(lattice: str, tolerance: float) -> Timing:
    return timed_solve(at_tolerance(lattice_case(lattice, RATIO, LAYER), tolerance), _REPEATS)


@cache
def side_by_side(lattice: str, tolerance: float) -> tuple[Timing, Timing]:
    """Our least time, and the peer's by its direct or iterative solver on one or two threads, within the tolerance.

    They take turns, so that a busy spell slows both.
    """
    work = partial(peer_conductivity, lattice, RATIO, LAYER, PEER_SETTINGS[lattice, tolerance])
    choices = product(("direct", "bddc"), (1, 2))
    turns = [(ours(lattice, tolerance), timed(partial(work, *choice), _REPEATS)) for choice in choices]
    own, other = (
        min(side, key=lambda timing: (true_error(lattice, timing.value) > tolerance, timing.seconds))
        for side in zip(*turns, strict=True)
    )
    return own, other


def peer(lattice: str, tolerance: float) -> Timing:
    return side_by_side(lattice, tolerance)[1]


def measure() -> list[Figure]:
    figures = []
    for lattice, tolerance in PEER_SETTINGS:
        name, (own, other) = f"{lattice} to {tolerance:.0e}", side_by_side(lattice, tolerance)
        figures += [
            Figure(name, own.seconds, "s"),
            Figure(f"{name}, true error", true_error(lattice, own.value), "", tolerance),
            Figure(f"{name}, memory", own.megabytes, "MB", 500),
            Figure(f"{name}, NGSolve", other.seconds, "s"),
            Figure(f"{name}, NGSolve's true error", true_error(lattice, other.value), "", tolerance),
            Figure(f"{name}, over NGSolve", own.seconds / other.seconds, "×", _MOST_OF_PEER),
        ]
    for name, (case, most_ratio, most_memory) in _BEYOND_DRY.items():
        own = timed_solve(case, repeats=2)
        figures += [
            Figure(name, own.seconds, "s"),
            Figure(f"{name}, over NGSolve on dry fcc", own.seconds / peer("fcc", 1e-3).seconds, "×", most_ratio),
            Figure(f"{name}, memory", own.megabytes, "MB", most_memory),
        ]
    return figures
