import multiprocessing
import os
import random
import secrets
import signal
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from fractions import Fraction
from itertools import count

import numpy as np
import pytest
from samples import ROOT, as_array

import leakgames as lg


def game_of(program, **options):
    return lg.Game.from_program(program, secrets=["s", "t"], defender=["d"], attacker=["a"], **options)


def test_every_branch_is_followed():
    def program(secret, *_):
        heads = sum(lg.flip(0.1) for _ in range(3 if secret == "s" else 1))
        return heads if heads else lg.choose({0: 3, "rare": 1, "never": 0})

    game = game_of(program)
    assert game.outputs == (0, 1, 2, 3, "rare")
    np.testing.assert_allclose(game.channel("d", "a").matrix[0], [0.729 * 0.75, 0.243, 0.027, 0.001, 0.729 * 0.25])
    assert lg.solve(game, exact=True).value == (Fraction("0.9") + Fraction("0.271")) / 2


def endless(*_):
    while True:
        try:
            if not lg.flip(0.5):
                return 0
        except Exception:
            pass


@pytest.mark.parametrize(
    ("program", "message"),
    [
        (lambda *_: random.random() < 1e-9, "global random generator"),
        (lambda *_: np.random.random() < 1e-9, "global random generator"),
        (lambda *_: secrets.randbits(64), "does not behave the same"),
        (lambda *_, ticks=count(): lg.flip(Fraction(1, 2 + next(ticks))), "does not behave the same"),  # noqa: B008
        (lambda *_: {}["key"], r"raised KeyError: 'key' \(test_programs.py, line \d+\)"),
        (lambda *_: lg.flip(2), "between 0 and 1"),
        (lambda *_: [1], "cannot be a label"),
        (endless, "branches without end"),
        (lambda *_: [lg.flip() for _ in range(40)].count(True), "over 100,000 branches"),
    ],
)
def test_programs_that_cannot_be_followed(program, message):
    with pytest.raises(lg.InputError, match=f"secret='s', defender='d', attacker='a'.*{message}"):
        game_of(program)


def test_flip_outside_a_program():
    with pytest.raises(lg.InputError, match="inside a program"):
        lg.flip(0.5)


def noisy_game(executor=None, pause=0.0):
    def program(secret, d, a):
        time.sleep(pause)
        return (secret * a + lg.choose(range(d + 1))) % 5

    return lg.Game.from_program(program, secrets=range(16), defender=range(2), attacker=range(8), executor=executor)


def assert_serial(game):
    assert game.outputs == noisy_game().outputs
    np.testing.assert_array_equal(as_array(game), as_array(noisy_game()))


@pytest.mark.parametrize(
    "pool", [ThreadPoolExecutor, lambda n: ProcessPoolExecutor(n, multiprocessing.get_context("spawn"))]
)
def test_executors(pool):
    with pool(2) as executor:
        assert_serial(noisy_game(executor))
        with pytest.raises(lg.InputError, match=r"secret='s'.*ZeroDivisionError"):
            game_of(lambda *_: 1 / 0, executor=executor)


def test_jobs(run):
    path = ROOT / "examples/dining_cryptographers.py"
    assert run("solve", path, "--json", "--jobs", 2)[:2] == run("solve", path, "--json")[:2]
    assert "had no effect" in run("solve", ROOT / "examples/running_example.toml", "--jobs", 2)[2]


def test_a_dask_cluster_that_loses_a_worker(run):
    from distributed import Client, LocalCluster

    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster, Client(cluster) as client:
        victim, executor, submitted = min(client.run(os.getpid).values()), client.get_executor(), []

        class Killing:
            def submit(self, *task):
                submitted.append(executor.submit(*task))
                if len(submitted) == 100:
                    submitted[10].result()
                    assert not all(future.done() for future in submitted)
                    os.kill(victim, signal.SIGKILL)
                return submitted[-1]

        assert_serial(noisy_game(Killing(), pause=0.005))
        client.wait_for_workers(2, timeout=60)
        assert victim not in client.run(os.getpid).values()
        path = ROOT / "examples/dining_cryptographers.py"
        assert (
            run("solve", path, "--json", "--scheduler", cluster.scheduler_address)[:2]
            == run("solve", path, "--json")[:2]
        )
