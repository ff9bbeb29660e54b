"""Seeded games to time."""

from itertools import permutations

import numpy as np


def dense(defences, attacks, secrets, outputs):
    random = np.random.default_rng(0)
    channels = random.dirichlet([0.3] * outputs, size=(defences, attacks, secrets))
    return channels, random.dirichlet([5] * secrets)


def password_prior(bits):
    weights = 1 / (1 + np.random.default_rng(0).permutation(2**bits))
    return weights / weights.sum()


def password(bits):
    """The password checker as a plain array, made without the model."""
    words = np.arange(2**bits)
    differs = (words[:, None, None] ^ words[None, :, None]) >> np.arange(bits)[::-1] & 1
    in_order = differs[:, :, list(permutations(range(bits)))].transpose(2, 0, 1, 3)
    outputs = np.where(in_order.any(axis=3), in_order.argmax(axis=3), bits)
    return np.eye(bits + 1)[np.ascontiguousarray(outputs)], password_prior(bits)


def array(name):
    """The channels and prior of `dense-D-A-X-Y` or `password-n`."""
    family, *sizes = name.split("-")
    return {"dense": dense, "password": password}[family](*map(int, sizes))


def write_log(path, rows):
    """Timings of 4 versions on 4 inputs and 8 secrets, with a heavy tail."""
    import pandas as pd

    random = np.random.default_rng(0)
    defence, attack, secret = (random.integers(count, size=rows) for count in (4, 4, 8))
    time = 100 + 3 * ((secret ^ attack) >> defence % 3 & 1) + defence + 2 * random.lognormal(size=rows)
    columns = {
        "defender": np.array(list("abcd"))[defence],
        "attacker": attack,
        "secret": secret,
        "output": time.round(4),
    }
    pd.DataFrame(columns).to_csv(path, index=False)
