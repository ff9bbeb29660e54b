"""Game IV as a competent user would write it by hand."""

import numpy as np


def _joint(channels, prior):
    """prior(x) · C[d, a](x, y), with a row for each (a, y, x) and a column for each d."""
    from scipy import sparse

    d, a, x, y = np.nonzero(channels)
    defences, attacks, secrets, outputs = channels.shape
    rows = (a * outputs + y) * secrets + x
    return sparse.csr_array((channels[d, a, x, y] * prior[x], (rows, d)), shape=(attacks * outputs * secrets, defences))


def linprog(channels, prior):
    from scipy import optimize, sparse

    defences, attacks, secrets, outputs = channels.shape
    cells = attacks * outputs
    rows = sparse.bmat(
        [
            [_joint(channels, prior), -sparse.kron(sparse.eye(cells), np.ones((secrets, 1))), None],
            [None, sparse.kron(sparse.eye(attacks), np.ones((1, outputs))), -np.ones((attacks, 1))],
        ],
        format="csr",
    )
    total = np.r_[np.ones(defences), np.zeros(cells + 1)]
    result = optimize.linprog(np.r_[np.zeros(defences + cells), 1], rows, np.zeros(rows.shape[0]), total[None], [1])
    return result.fun


def cvxpy(channels, prior, measure="bayes"):
    import cvxpy as cp

    defences, attacks, secrets, outputs = channels.shape
    mix = cp.Variable(defences, nonneg=True)
    joint = cp.reshape(_joint(channels, prior) @ mix, (attacks * outputs, secrets), order="C")
    constraints = [cp.sum(mix) == 1]
    if measure == "bayes":
        columns = cp.max(joint, axis=1)
    else:
        masses = cp.Variable((attacks * outputs, 1))
        constraints.append(masses == cp.sum(joint, axis=1, keepdims=True))
        columns = cp.sum(cp.rel_entr(joint, masses @ np.ones((1, secrets))), axis=1) / np.log(2)
    values = cp.sum(cp.reshape(columns, (attacks, outputs), order="C"), axis=1)
    return cp.Problem(cp.Minimize(cp.max(values)), constraints).solve(solver=cp.CLARABEL)
