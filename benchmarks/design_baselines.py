"""Designing a defence as a competent user would do it by hand, or with libqif."""

import numpy as np


def padding_problem(outputs, prior, budget):
    """The arguments of `linprog` for padding sizes, where `outputs` holds the size for each (input, secret)."""
    levels, own = np.unique(outputs, return_inverse=True)
    added = levels - levels[:, None]
    channels = np.eye(len(levels))[own.reshape(outputs.shape)]
    return channels, prior, np.where(added >= 0, added, np.inf), budget * outputs @ prior


def linprog(channels, prior, costs, allowances):
    """The least Bayes vulnerability, under the worst input, of any table from outputs to what is shown."""
    from scipy import optimize, sparse

    inputs, secrets, outputs = channels.shape
    y, z = np.nonzero(np.isfinite(costs))
    pairs, width = len(y), costs.shape[1]
    # The columns are the table's chances, the best guess's chance for each (input, shown), and the worst total.
    blocks = []
    for a, channel in enumerate(channels):
        joint = sparse.coo_array(sparse.csc_array(prior[:, None] * channel)[:, y])
        guesses, rows = np.unique(z[joint.col] * secrets + joint.row, return_inverse=True)
        gains = sparse.csr_array((joint.data, (rows, joint.col)), shape=(len(guesses), pairs))
        blocks.append([gains, -sparse.eye(inputs * width, format="csr")[a * width + guesses // secrets], None])
    blocks.append([None, sparse.kron(sparse.eye(inputs), np.ones((1, width))), -np.ones((inputs, 1))])
    blocks.append([(prior @ channels)[:, y] * costs[y, z] / allowances[:, None], None, None])
    rows = sparse.bmat(blocks, format="csr")
    limits = np.r_[np.zeros(rows.shape[0] - inputs), np.ones(inputs)]
    totals = sparse.csr_array((np.ones(pairs), (y, np.arange(pairs))), shape=(outputs, rows.shape[1]))
    return optimize.linprog(np.r_[np.zeros(rows.shape[1] - 1), 1], rows, limits, totals, np.ones(outputs)).fun


def qif(sizes, prior, budget):
    """The Bayes vulnerability of libqif's best random padding. It can overspend the budget a little."""
    from qif.mechanism import bayes_vuln

    true, shown = np.asarray(sizes, dtype=float).tolist(), np.unique(sizes).tolist()
    mean = float(prior @ sizes)

    def loss(secret, output):
        return (shown[output] - true[secret]) / mean if shown[output] >= true[secret] else np.inf

    channel = bayes_vuln.min_vuln_given_max_loss(prior, len(shown), budget, loss, hard_max_loss=shown[-1] / mean)
    return float((prior[:, None] * channel).max(axis=0).sum())
