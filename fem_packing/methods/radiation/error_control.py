"""Tracing more rays, raising the radiosity's degree and tightening the conduction, until the error is small enough."""

import math
import time
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...beds.bed import Bed, Radiation
from ...errors import CaseError
from ...support.arrays import Floats
from ..method import Answer, Request, share_of_truth
from ..resolved.estimate import relative_size
from .coupling import Coupling
from .estimate import fitted_energy, radiated
from .rays import LEAST_BATCHES, Rays

# A first guess gives the noise and the radiosity's degree these shares of the tolerance.
_FOR_NOISE, _FOR_DEGREE = 0.7, 0.3
# It aims no finer than this, so that there is an answer before a time limit can act.
_FINEST_GUESS = 4e-3
# The noise of a few batches is too uncertain to justify more rays than this many times as many at once.
_MOST_GROWTH = 4
# The relative change in radiation's part for a relative error in the pores' volume: it goes with the square of the
# mean flight, and the grains' faces move too.
_VOLUME_SENSITIVITY = 3.0
# Where radiation adds less than this many times the error, the difference of two solves says too little about it.
_FAINT = 20
# The first guess at the effort, from lattices and a pack in vacuum. Between reflecting grains degree 5 gains this
# much, higher degrees less by this power, and n rays leave a noise of this over √n; between isothermal black ones, the
# least noise. The guess only saves time: the errors that are measured decide.
_GAIN_OF_DEGREE_5, _GAIN_POWER, _MOST_NOISE, _LEAST_NOISE = 0.1, 5.5, 4.5, 0.8
# A large bed has little noise, so degree 3 may take the noise's share. Between reflecting grains it has this error.
_LARGE_BED, _ERROR_OF_DEGREE_3 = 500, 0.14
# There is this much more noise in a pack, where no symmetry averages the noise of the tensor's six components.
_NOISE_OF_A_PACK, _MOST_IN_A_LATTICE = 5.0, 4


@dataclass(frozen=True)
class Effort:
    conduction_tolerance: float
    batches: int
    degree: int


@dataclass(frozen=True)
class Errors:
    """Relative to the total conductivity."""

    conduction: float
    noise: float
    resolution: float
    # From facets for curved grains, from flights too long to trace, and from not knowing the bed's thickness.
    geometry: float
    thickness: float

    @property
    def total(self) -> float:
        return self.conduction + share_of_truth(self.noise + self.resolution + self.geometry + self.thickness)


@dataclass(frozen=True, eq=False)
class Outcome:
    """`answer` has the total tensor and error."""

    answer: Answer
    errors: Errors
    effort: Effort
    mean_flight: float


@dataclass(frozen=True, eq=False)
class Problem:
    """`alone` is the method's answer without radiation, and `coefficient` 4σT³ times the bed's unit of length."""

    bed: Bed
    radiation: Radiation
    coefficient: float
    coupling: type[Coupling]
    alone: Answer
    rays: Rays
    tolerance: float


def converge(problem: Problem, request: Request) -> Outcome:
    deadline, effort = time.perf_counter() + request.seconds, _first_effort(problem)
    while True:
        started = time.perf_counter()
        outcome = _attempt(problem, effort, replace(request, seconds=max(deadline - started, 0.0)))
        _refuse_unknown_thickness(outcome.errors, problem.tolerance)
        if outcome.answer.error <= problem.tolerance:
            return outcome
        greater = _greater_effort(problem, outcome)
        seconds = (time.perf_counter() - started) * max(greater.batches / effort.batches, 1.5)
        if greater == effort or time.perf_counter() + seconds > deadline:
            why = (
                _obstacle(outcome, problem.rays) if greater == effort else "the next step would pass solver.time_limit"
            )
            return replace(outcome, answer=replace(outcome.answer, shortfall=why))
        effort = greater


def _attempt(problem: Problem, effort: Effort, request: Request) -> Outcome:
    rays, coefficient, alone = problem.rays, problem.coefficient, problem.alone
    scene, enclosure = rays.scene, rays.enclosure(effort.batches, effort.degree, request.progress)
    coupling = problem.coupling(problem.bed, enclosure, problem.radiation.emissivity, coefficient)
    answer = coupling.solve(replace(request, tolerance=effort.conduction_tolerance))
    # Each closed axis has walls of its own, and so a problem of its own.
    is_coupled = np.outer(scene.periodic, scene.periodic) | np.eye(3, dtype=bool)

    def symmetric(tensor: Floats) -> Floats:
        return coupling.symmetric(tensor) * is_coupled

    found = radiated(coupling.temperature(answer), rays.long_flights, symmetric)
    correction = coefficient * (found.best - found.fitted)
    tensor, conduction_error = symmetric(answer.tensor) + correction, answer.error
    if np.trace(tensor - alone.tensor) < _FAINT * (answer.error + alone.error) * np.trace(alone.tensor):
        # Each field makes its own energy least, so radiation adds no less than it carries in the coupled field, and
        # no more than it would in the field of conduction alone. Where it is faint, these two agree.
        least = coefficient * found.best
        most = coefficient * symmetric(fitted_energy(coupling.temperature(alone))) / scene.volume + correction
        if not np.trace(least) <= np.trace(tensor - alone.tensor) <= np.trace(most):
            tensor = alone.tensor + (least if np.trace(tensor - alone.tensor) < np.trace(least) else most)
            conduction_error = max(answer.error, alone.error)

    size = partial(relative_size, tensor=tensor / coefficient, negligible=answer.negligible / coefficient)
    solid = scene.solid_fraction
    facets = _VOLUME_SENSITIVITY * scene.shapes.facets.volume_error * solid / (1 - solid) if scene.shapes else 0.0
    errors = Errors(
        conduction_error,
        found.noise(size),
        size(found.resolution),
        (facets + coupling.model_error) * size(found.best) + size(found.long_flights),
        size(rays.long_flights.unknown_thickness),
    )
    area, length = np.sum([sample.sums for sample in (*enclosure.fitted, *enclosure.held_back)], axis=0)
    total = replace(answer, tensor=_tidied(tensor), error=errors.total, tolerance=problem.tolerance)
    # A method that can still do better has no shortfall to pass on.
    shortfall = answer.shortfall if answer.error > answer.tolerance or not coupling.refines else ""
    return Outcome(replace(total, shortfall=shortfall), errors, effort, float(length / area) if area else math.inf)


def _first_effort(problem: Problem) -> Effort:
    rays, emissivity = problem.rays, problem.radiation.emissivity
    tolerance = max(problem.tolerance, _FINEST_GUESS)
    # How tightly a harmonic of degree 4 in the radiosity is held, through the surface and the grain behind it.
    solid = 4 * problem.bed.media.grain + 5 * problem.bed.media.fluid
    resistance = (1 - emissivity) / emissivity + problem.coefficient / max(solid, 1e-30 * problem.coefficient)
    looseness = resistance / (resistance + 4)
    freedom = looseness**1.5
    # Radiation conducts about h times a diameter at most.
    share = 2 * problem.coefficient / (2 * problem.coefficient + np.trace(problem.alone.tensor) / 3)
    gain = _GAIN_OF_DEGREE_5 * freedom * share / (_FOR_DEGREE * tolerance)
    degree = max(math.ceil(5 * gain ** (1 / _GAIN_POWER)) // 2 * 2 + 1, 5)
    if len(rays.scene.centres) > _LARGE_BED and _ERROR_OF_DEGREE_3 * looseness * share < _FOR_NOISE * tolerance:
        degree = 3
    noise = _LEAST_NOISE + (_MOST_NOISE - _LEAST_NOISE) * freedom
    noise += _NOISE_OF_A_PACK * (len(rays.scene.centres) > _MOST_IN_A_LATTICE)
    count = (noise * share / (_FOR_NOISE * tolerance)) ** 2
    batches = _batches(rays, count / (2 * rays.batch_size))
    return Effort(problem.alone.tolerance, batches, min(degree, rays.highest_degree))


def _greater_effort(problem: Problem, outcome: Outcome) -> Effort:
    """More of whatever takes more than its share of the error that effort can remove."""
    errors, effort, rays = outcome.errors, outcome.effort, problem.rays
    is_stuck = _are_stuck(outcome, rays)
    parts = errors.conduction, errors.noise, errors.resolution
    beyond_effort = errors.total - sum(part for part, stuck in zip(parts, is_stuck, strict=True) if not stuck)
    # Where the tolerance is out of reach, effort is spent only while it makes a difference.
    room = problem.tolerance - beyond_effort if problem.tolerance > 1.05 * beyond_effort else beyond_effort
    # Parts that need less than an equal share leave the rest to the others.
    removable = sorted(part for part, stuck in zip(parts, is_stuck, strict=True) if not stuck)
    shares = ((room - sum(removable[:kept])) / (len(removable) - kept) for kept in range(len(removable)))
    conduction, noise, resolution = np.where(is_stuck, np.inf, max(shares, default=0.0))
    if errors.conduction > conduction:
        effort = replace(effort, conduction_tolerance=float(min(conduction, effort.conduction_tolerance / 1.5)))
    if errors.noise > noise:
        growth = min((errors.noise / noise) ** 2, _MOST_GROWTH)
        effort = replace(effort, batches=_batches(rays, effort.batches * growth))
    if errors.resolution > resolution:
        effort = replace(effort, degree=min(effort.degree + 2, rays.highest_degree))
    return effort


def _batches(rays: Rays, wanted: float) -> int:
    """In powers of two, so that nearby cases share their exchange."""
    return min(2 ** math.ceil(math.log2(max(wanted, LEAST_BATCHES))), rays.most_batches)


def _are_stuck(outcome: Outcome, rays: Rays) -> tuple[bool, bool, bool]:
    """Whether the conduction, the noise and the resolution are beyond further effort."""
    effort = outcome.effort
    return bool(outcome.answer.shortfall), effort.batches == rays.most_batches, effort.degree == rays.highest_degree


def _obstacle(outcome: Outcome, rays: Rays) -> str:
    errors, is_stuck = outcome.errors, _are_stuck(outcome, rays)
    obstacles = (
        (errors.conduction * is_stuck[0], outcome.answer.shortfall),
        (errors.noise * is_stuck[1], "the most rays were reached"),
        (errors.resolution * is_stuck[2], "the radiosity's highest degree was reached"),
        (errors.geometry, "rays cannot follow these grains, or their longest flights, more exactly"),
        (errors.thickness, "open planes make the answer depend on bed.thickness, which is not given"),
    )
    return max(obstacles)[1]


def _refuse_unknown_thickness(errors: Errors, tolerance: float) -> None:
    if errors.thickness > tolerance:
        raise CaseError(
            "bed.thickness is missing. Whole planes of this bed are open to rays, so its conductivity grows with its "
            f"thickness without limit: by {200 * errors.thickness:.2g} % from 30 to 30,000 diameters. "
            'Give the thickness along the heat flow, like "10 cm".'
        )


def _tidied(tensor: Floats) -> Floats:
    """Symmetric, and without the round-off of entries that the symmetry cancels."""
    tensor, diagonal = (tensor + tensor.T) / 2, np.abs(np.diag(tensor))
    return np.where(np.abs(tensor) < 1e-13 * np.sqrt(np.outer(diagonal, diagonal)), 0.0, tensor)
