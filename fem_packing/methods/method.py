"""What a method is: a function from a bed to an answer, with its own limits."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Protocol

from ..beds.bed import Bed
from ..support.arrays import Floats

if TYPE_CHECKING:
    import pyvista

Progress = Callable[[str], None]
# Work that solves of similar beds can share, under hashable keys that hold all that it depends on.
Store = dict[Any, Any]
# A share of the computed value near 1 says only that nothing is known: the error stays finite, at ten times the share.
_SMALLEST_TRUE_SHARE = 0.1


def share_of_truth(share_of_value: float) -> float:
    """An error that is estimated as a share of the computed value, as one of the true value, which may be smaller."""
    return share_of_value / max(1 - share_of_value, _SMALLEST_TRUE_SHARE)


@dataclass(frozen=True)
class Request:
    """How a bed is to be solved. Without a `tolerance`, the method takes its own default."""

    tolerance: float | None = None
    seconds: float = math.inf
    unknowns: int | None = None
    # "fast" or "scikit-fem", where the user chose.
    assembly: str | None = None
    progress: Progress = lambda step: None
    store: Store = field(default_factory=dict)


class Field(Protocol):
    """The temperatures behind an answer."""

    def grid(self, axis: int) -> "pyvista.UnstructuredGrid":
        """In SI, with the temperature rising by 1 K across the cell along `axis`."""


@dataclass(frozen=True, eq=False)
class Answer:
    """`tensor` is in W/(m K), and `error` is relative and holds for each of its principal values."""

    tensor: Floats
    error: float
    tolerance: float
    unknowns: int
    # Why the method went no further, should that be above the tolerance. It continues "because".
    shortfall: str = ""
    # Principal values up to this are round-off around zero.
    negligible: float = 0.0
    notes: tuple[str, ...] = ()
    # The method's part of a result's `details`, for the user alone.
    report: dict[str, Any] = field(default_factory=dict)
    field: Field | None = None


class Method(Protocol):
    """A package with these three functions."""

    def most_grains(self) -> int:
        """The largest bed that it takes on this machine."""

    def objection(self, bed: Bed) -> str | None:
        """Why it cannot solve `bed`, as words that follow its name; None if it can."""

    def solve(self, bed: Bed, request: Request) -> Answer: ...
