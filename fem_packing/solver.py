"""The main job: from a case to its result."""

import math
import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from .beds.bed import Bed
from .beds.kinds import describe
from .beds.radiation import check_radiation, is_resolved, with_radiation
from .beds.seeds import seeds_of
from .case.case import Case
from .case.keys.key import Source
from .case.reading import CaseSource, load
from .case.sources import source_of
from .errors import NoValidMesh
from .methods.method import Answer, Progress, Request, Store
from .methods.registry import method_named, methods_for, most_grains
from .result import Result
from .result.ensemble import mean_of
from .version import __version__


def solve(case: CaseSource, *, progress: Progress | None = None) -> Result:
    """The effective conductivity of a bed.

    Parameters
    ----------
    case : Case, mapping, str or path
        Anything that `load` takes.
    progress : callable, optional
        Called with a short text before each step.

    Returns
    -------
    Result
        A tolerance that is not reached raises nothing: it shows in `converged` and `notes`.

    Raises
    ------
    CaseError
        For bad input.
    SolveError
        If there is no number to give.

    Examples
    --------
    >>> import fem_packing
    >>> bed = {"packing.lattice": "sc", "packing.porosity": 0.6, "grain.diameter": "2 mm"}
    >>> result = fem_packing.solve(bed | {"grain.conductivity": 1.0, "fluid.conductivity": 0.1})
    >>> round(result.conductivity, 3), result.converged, result.method
    (0.236, True, 'resolved')
    """
    return solve_reusing(case, {}, progress)


def solve_reusing(source: CaseSource, store: Store, progress: Progress | None = None) -> Result:
    """As `solve`, for callers that solve many cases: `store` keeps the meshes and other work that they share."""
    case, report = load(source), progress or (lambda _: None)
    seeds = seeds_of(case) if source_of(case) is Source.RANDOM else ()
    if len(seeds) < 2:
        return _solve_one(case, store, report)

    def report_for(count: int, step: str) -> None:
        # A notice stays one.
        report(type(step)(f"bed {count} of {len(seeds)}: {step}"))

    def each_seed() -> Iterator[Result]:
        seconds = case.get("solver.time_limit")
        for count, seed in enumerate(seeds, 1):
            one = case.replace({"packing.seed": seed, "solver.time_limit": seconds and seconds / len(seeds)})
            # Beds of different seeds share no mesh, and storing them all would fill the memory.
            yield _solve_one(one, {}, partial(report_for, count))

    return mean_of(case, seeds, each_seed())


def _solve_one(case: Case, store: Store, progress: Progress) -> Result:
    started, wanted = time.perf_counter(), case.get("solver.method")
    if is_resolved(case):
        check_radiation(case)
    bed = with_radiation(case, describe(case, most_grains(wanted)))
    limits = case.get("solver.tolerance"), case.get("solver.time_limit", math.inf), case.get("solver.max_unknowns")
    request = Request(*limits, case.get("solver.assembly"), progress, store)
    method, answer = _first_answer(bed, request, *methods_for(bed, wanted))
    answer = _without_blocked_directions(_with_model_error(answer, bed))
    answer.tensor.setflags(write=False)
    converged = bool(answer.error <= answer.tolerance)
    shortfall = (
        "" if converged else f"The tolerance of {answer.tolerance:g} was not reached, because {answer.shortfall}."
    )
    return Result(
        tensor=answer.tensor,
        error=float(answer.error),
        converged=converged,
        fractions=bed.fractions,
        unknowns=answer.unknowns,
        seconds=time.perf_counter() - started,
        version=__version__,
        case=case,
        details=bed.details
        | answer.report
        | (_radiation(case) if "grain.emissivity" in case and not bed.radiation else {}),
        notes=tuple(filter(None, (*bed.notes, *answer.notes, shortfall))),
        method=method,
        _field=answer.field,
        _shortfall=shortfall,
    )


def _first_answer(bed: Bed, request: Request, method: str, *others: str) -> tuple[str, Answer]:
    """That of `method`; or, where it finds no valid mesh, of the next one in the time that is left."""
    started = time.perf_counter()
    try:
        return method, _answer(bed, request, method)
    except NoValidMesh as error:
        if not others:
            raise
        note = f"The {method} method gave way to the {others[0]} method. It said: {error}"
    seconds_left = request.seconds - (time.perf_counter() - started)
    method, answer = _first_answer(bed, replace(request, seconds=seconds_left), *others)
    return method, replace(answer, notes=(note, *answer.notes))


def _answer(bed: Bed, request: Request, method: str) -> Answer:
    if bed.radiation is None:
        return method_named(method).solve(bed, request)
    # Loaded here, because it loads numba.
    from .methods import radiation

    return radiation.solve(bed, request, method_named(method))


def _with_model_error(answer: Answer, bed: Bed) -> Answer:
    if answer.error <= answer.tolerance:
        answer = replace(answer, shortfall=f"the change to the grains' shape alone may cost {bed.model_error:.2g}")
    return replace(answer, error=answer.error + bed.model_error)


def _without_blocked_directions(answer: Answer) -> Answer:
    values, axes = np.linalg.eigh(answer.tensor)
    blocked = values <= answer.negligible
    if blocked.all():
        note = "No conducting path crosses the bed, so it conducts nothing. Radiation is not included."
        return replace(answer, tensor=np.zeros((3, 3)), error=0.0, notes=(*answer.notes, note))
    if blocked.any():
        note = "No conducting path crosses the bed in some directions; their principal values are 0."
        return replace(answer, tensor=(axes * np.where(blocked, 0, values)) @ axes.T, notes=(*answer.notes, note))
    return answer


def _radiation(case: Case) -> dict[str, float]:
    from .formulas.evaluation import radiative_conductivity
    from .formulas.inputs import model_inputs

    value = radiative_conductivity(case, model_inputs(case))
    return {} if value is None else {"radiative_conductivity": value}
