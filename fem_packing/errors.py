"""The ways in which a request can fail."""

from collections.abc import Iterable
from difflib import get_close_matches


class CaseError(ValueError):
    """Bad input. The message names the key or line, and the remedy."""


class SolveError(RuntimeError):
    """Valid input for which no number can be trusted."""


class NoValidMesh(SolveError):
    """The meshes of a bed failed their checks. A method that needs none may still solve it."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the known words nearest to a wrong one, or else all of them."""
    choices = list(known)
    folded = {choice.lower(): choice for choice in choices}
    near = [folded[match] for match in get_close_matches(word.lower(), folded, n=3, cutoff=0.6)]
    return f"Did you mean {' or '.join(near)}?" if near else f"Use one of: {', '.join(choices)}."
