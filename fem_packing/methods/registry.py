"""The table of methods, and the choice among them."""

from importlib import import_module
from typing import cast

from ..beds.bed import Bed
from ..errors import CaseError
from .method import Method

# Packages beside this module. Unless the user names one, they are tried in this order.
METHODS = ("resolved", "network")
# On a larger bed they are tried from the last, because the resolved method would take minutes.
_MOST_RESOLVED_UNASKED = 300


def method_named(name: str) -> Method:
    return cast(Method, import_module(f".{name}", __package__))


def most_grains(wanted: str | None) -> int:
    return max(method_named(name).most_grains() for name in ((wanted,) if wanted else METHODS))


def methods_for(bed: Bed, wanted: str | None) -> list[str]:
    """The names of the methods that may solve `bed`, in the order in which to try them. There is at least one."""
    # A load's many small spots cost the resolved method a second a sphere.
    is_loaded = bed.contacts is not None and bed.contacts.forces.any() and bed.grains > 1
    names = METHODS[::-1] if is_loaded or bed.grains > _MOST_RESOLVED_UNASKED else METHODS
    objections = {name: objection_of(name, bed) for name in names}
    able = [name for name in names if not objections[name]]
    if not able:
        reasons = "; ".join(f"the {name} method {objections[name]}" for name in names)
        raise CaseError(f"No method can solve this bed: {reasons}.")
    if wanted and wanted not in able:
        raise CaseError(
            f'solver.method: the {wanted} method {objections[wanted]}. Remove the key, or give "{able[0]}".'
        )
    return [wanted] if wanted else able


def objection_of(name: str, bed: Bed) -> str | None:
    method = method_named(name)
    most = method.most_grains()
    return f"takes at most {most:,} grains" if bed.grains > most else method.objection(bed)
