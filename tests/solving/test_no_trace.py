"""A solve leaves its process as it found it. Each test needs a process in which HiGHS has not yet run."""

import subprocess
import sys

import pytest

PRELUDE = """
import signal, threading, warnings
import highspy, numpy as np, scipy.linalg, threadpoolctl
from scipy.optimize import linprog
import leakgames as lg

def ours():
    random = np.random.default_rng(0)
    small = lg.Game(random.dirichlet(np.ones(3), (4, 3, 3)))
    large = lg.Game(random.dirichlet(np.ones(20), (60, 20, 20)))
    for solution in lg.solve(small), lg.solve(small, exact=True), lg.solve(large):
        assert solution.status == "optimal"
    assert lg.refines(lg.Channel([[0.5, 0.5], [0.5, 0.5]]), lg.Channel(np.eye(2)))

def theirs():
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 3)
    highs.addVar(0, 1)
    assert highs.run() == highspy.HighsStatus.kOk
    with warnings.catch_warnings(action="ignore"):  # SciPy warns that it passes the option on
        assert linprog([1], bounds=(0, 1), options={"threads": 3}).success

def settings():
    blas = [library["num_threads"] for library in threadpoolctl.threadpool_info()]
    handlers = [signal.getsignal(number) for number in signal.valid_signals()]
    return blas, handlers, np.geterr(), threading.enumerate(), np.random.get_state()[1].tolist()
"""

SCRIPTS = {
    "their HiGHS runs after ours": "ours(); theirs()",
    "their HiGHS runs before and after ours": "theirs(); ours(); theirs()",
    "their settings stay": """
threadpoolctl.threadpool_limits(2)
signal.signal(signal.SIGINT, print)
np.seterr(all="raise")
before = settings()
ours()
assert settings() == before
""",
}


@pytest.mark.parametrize("name", SCRIPTS)
def test_a_solve_leaves_no_trace(name):
    result = subprocess.run([sys.executable, "-c", PRELUDE + SCRIPTS[name]], capture_output=True, text=True)
    assert (result.returncode, result.stdout, result.stderr) == (0, "", "")
