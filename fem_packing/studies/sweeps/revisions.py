"""Whether a point that an earlier release stored is of the bed that its case means today."""

import math
from collections.abc import Mapping
from enum import Enum
from typing import Any

from ...case.case import Case, given_key
from ...case.fluid import fluid_of
from ...case.keys.key import Source
from ...case.sources import source_of
from ...errors import CaseError
from ...geometry.generators import GENERATOR_VERSION
from ...geometry.pack import SpherePack

# Raised whenever a correction changes what a file or a default gives. Stored work without a stamp has 1 of each.
STAMP = {"revision": 3, "generator": GENERATOR_VERSION}
# Above the round-off of a porosity, and the differences between CoolProp's releases.
_SAME = 1e-4


class Change(Enum):
    # The stored value is right, but of a bed that its seed no longer gives.
    OTHER_BED = "were solved on random beds from another release, whose seeds gave other beds than today's"
    CORRECTED = "were solved before a correction to how their file is read or solved, or to their gas's accommodation"


def change_since(stored: Mapping[str, Any], case: Case) -> Change | None:
    """`stored` is the content of a point's file, with a result."""
    if source_of(case) is Source.RANDOM and stored.get("generator", 1) != STAMP["generator"]:
        return Change.OTHER_BED
    if stored.get("revision", 1) == STAMP["revision"]:
        return None
    # Most files and gases are as they were, so the facts decide.
    try:
        pairs = _facts(stored["result"], case)
    except CaseError:
        return Change.CORRECTED
    return None if all(math.isclose(then, now, rel_tol=_SAME) for then, now in pairs) else Change.CORRECTED


def _facts(result: Mapping[str, Any], case: Case) -> list[tuple[float, float]]:
    """What the corrections so far have changed, as it was and as it is."""
    pairs, jump = [], result.get("details", {}).get("jump_distance")
    if jump and "fluid.gas" in case and "fluid.interface_resistance" not in case:
        pairs.append((jump, fluid_of(case).jump_distance))
    if given_key(case, ("packing.file", "packing.mesh")):
        from ...beds.kinds import describe

        bed = describe(case)
        pairs.append((1 - result["porosity"], bed.fractions["solid"]))
        if result.get("method") == "network" and isinstance(bed.geometry, SpherePack):
            from ...methods.network.slivers import softenings

            pairs.append((1.0, float(softenings(bed.geometry.tessellation).min())))
    return pairs
