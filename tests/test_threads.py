import subprocess
import sys

LATE_IMPORT = """
import threadpoolctl
from fem_packing.support.threads import single_threaded_blas

with single_threaded_blas():
    import scipy.linalg

    print({library["num_threads"] for library in threadpoolctl.threadpool_info() if library["user_api"] == "blas"})
"""


def test_a_blas_that_is_imported_during_a_solve_has_one_thread_too():
    run = subprocess.run([sys.executable, "-c", LATE_IMPORT], capture_output=True, text=True, check=True)
    # Apple's Accelerate is not listed.
    assert run.stdout.strip() in ("{1}", "set()")
