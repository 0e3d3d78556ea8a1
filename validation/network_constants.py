"""`python -m validation.network_constants`: fit the constants of the network's error figure to the resolved method.

The cases here are for the fit alone. The validation tests the constants on others.
"""

import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from scipy.optimize import linprog

from fem_packing.methods.network.estimate import CONSTANTS, Shares

from .bench import Bench
from .network_cases import Comparison, Draw, compared

DRAWS = (
    *(Draw(seed, (10, 16), (1, 1e5), 5e-3) for seed in range(1000, 1030)),
    *(Draw(seed, (10, 14), (0.02, 1), 5e-3) for seed in range(2000, 2010)),
    *(Draw(seed) for seed in range(3000, 3160)),
    *(Draw(seed, family="rough") for seed in range(4000, 4030)),
    *(Draw(seed, family="stretched") for seed in range(5000, 5010)),
    *(Draw(seed, tolerance=2e-3, family="shaken") for seed in range(6000, 6030)),
)
# Each miss is covered this many times over, and half the resolved method's error, which is the most it has missed by.
_MARGIN = 1.3
# No kind of element counts as better than this, even if no case needed it to.
_LEAST = 3e-3
# A resolved value with a larger error says too little.
_WORST_TRUTH = 1e-2


def fitted(comparisons: Sequence[Comparison]) -> Shares:
    """The constants that cover every miss, and overstate the misses by the least factor on average."""
    comparisons = [each for each in comparisons if each.resolved_error <= _WORST_TRUTH]
    shares = np.array([each.shares for each in comparisons])
    needed = np.array([_MARGIN * each.largest_miss + each.resolved_error / 2 for each in comparisons])
    constants = linprog((shares / (needed[:, None] + _LEAST)).mean(axis=0), -shares, -needed, bounds=(_LEAST, None)).x
    return Shares(*(float(value) for value in np.ceil(constants * 1e4) / 1e4))


def main() -> None:
    out = Path("out/network-constants")
    out.mkdir(parents=True, exist_ok=True)
    with Bench(False, min(os.cpu_count() or 1, 4), out / "journal.pickle") as bench:
        comparisons = [each for each in bench.run(compared, DRAWS) if each]
    print(f"From {len(comparisons)} cases: {fitted(comparisons)}\nIn use: {CONSTANTS}")


if __name__ == "__main__":
    main()
