import json
import signal
import subprocess
import sys

import pytest
from samples import KINDS, PRIOR_B

import leakgames as lg
from leakgames._solving.clock import Clock


@pytest.mark.parametrize(
    ("measure", "options"), [("bayes", {}), ("bayes", {"exact": True, "budget": 2}), ("shannon", {}), ("epsilon", {})]
)
@pytest.mark.parametrize("kind", KINDS)
def test_any_moment_of_stopping_leaves_valid_bounds(kind, measure, options, monkeypatch):
    game = lg.models.password_checker(3, PRIOR_B, constant_time=True, measure=measure)
    truth = lg.solve(game, kind, **options)
    stopped = [lg.solve(game, kind, time_limit=0, **options)]
    assert stopped[0].status in ("time_limit", "optimal")
    for checks in (1, 2, 3, 5, 8, 13, 40):
        left = [checks]

        def check(clock, left=left):
            left[0] -= 1
            if left[0] < 0:
                raise KeyboardInterrupt

        monkeypatch.setattr(Clock, "check", check)
        stopped.append(lg.solve(game, kind, **options))
        assert stopped[-1].status in ("interrupted", "optimal")
    for solution in stopped:
        assert solution.lower <= truth.upper
        assert truth.lower <= solution.upper == solution.value
        assert lg.verify(game, solution)


def test_ctrl_c_prints_the_bounds_so_far(write, run):
    source = """
import numpy as np, leakgames as lg
weights = 1 / (1 + np.random.default_rng(0).permutation(2**13))
game = lg.models.password_checker(13, weights / weights.sum())
"""
    path = write("slow.py", source)
    command = [sys.executable, "-m", "leakgames", "solve", path, "--json"]
    restore = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}  # a background job inherits SIG_IGN
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **restore) as process:
        assert "gap" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        output, errors = process.communicate()
    assert (process.returncode, json.loads(output)["status"], "Traceback" in errors) == (130, "interrupted", False)
    assert run("verify", path, write("solution.json", output))[0] == 0
    assert run("solve", path, "--time-limit", 0)[0] == 3
