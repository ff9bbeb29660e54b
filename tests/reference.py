"""The independent reference: every game as one whole linear program, with all guesses and all rules written out."""

from functools import partial
from itertools import combinations, permutations, product

import numpy as np
from scipy import sparse
from scipy.optimize import linprog


def gain_matrix(measure, secrets):
    if not isinstance(measure, str):
        return np.asarray(measure, dtype=float)
    if measure == "guessing":
        return -1.0 - np.array(list(permutations(range(secrets))))
    tries = 1 if measure == "bayes" else min(int(measure.split(":")[1]), secrets)
    return np.array([[x in chosen for x in range(secrets)] for chosen in combinations(range(secrets), tries)], float)


def min_max(scores, charges=0, costs=None, budget=None):
    """min over δ of max over a of charges[d, a]·δ + Σ_y max over w of scores[d, a, y, w]·δ, with costs·δ <= budget."""
    defences, attacks, outputs, guesses = scores.shape
    scale = 100 / (max(np.abs(scores).max(), np.abs(charges).max()) or 1)
    cells = attacks * outputs
    charges = np.broadcast_to(charges, (defences, attacks)) * scale
    rows = [
        [scores.reshape(defences, -1).T * scale, -sparse.kron(sparse.eye(cells), np.ones((guesses, 1))), None],
        [sparse.csr_array(charges.T), sparse.kron(sparse.eye(attacks), np.ones((1, outputs))), -np.ones((attacks, 1))],
    ]
    limits = np.zeros(cells * guesses + attacks)
    if budget is not None:
        rows.append([np.atleast_2d(costs), None, None])
        limits = np.r_[limits, np.full(len(np.atleast_2d(costs)), budget)]
    solve = partial(
        linprog,
        np.r_[np.zeros(defences + cells), 1],
        A_ub=sparse.bmat([[None if block is None else sparse.coo_array(block) for block in row] for row in rows]),
        b_ub=limits,
        A_eq=[np.r_[np.ones(defences), np.zeros(cells + 1)]],
        b_eq=[1],
        bounds=[(0, None)] * defences + [(None, None)] * (cells + 1),
        options={"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9},
    )
    result = solve()
    if not result.success:  # the default method now and then fails on entries of very different sizes
        result = solve(method="highs-ipm", options={"presolve": False})
    assert result.success, result.message
    return result.fun / scale


def value(channels, prior, measure, kind, costs=None, budget=None, cost_weight=0, rules=None):
    defences, attacks, secrets, _ = channels.shape
    scores = np.einsum("daxy,x,wx->dayw", channels, prior, gain_matrix(measure, secrets))
    costs = np.zeros(defences) if costs is None else np.asarray(costs, dtype=float)
    if kind in ("I", "II", "III"):
        scores = scores.max(axis=3, keepdims=True).sum(axis=2, keepdims=True)
    if kind == "II":
        scores = scores.max(axis=1, keepdims=True)
    charges = cost_weight * costs[:, None]
    if kind in ("III", "VIb"):
        return max(min_max(scores[:, [a]], charges, costs, budget) for a in range(attacks))
    if kind == "VIm":
        rules = np.array(list(product(range(defences), repeat=attacks)) if rules is None else rules)
        return min_max(scores[rules, np.arange(attacks)], cost_weight * costs[rules], costs[rules].T, budget)
    return min_max(scores, charges, costs, budget)
