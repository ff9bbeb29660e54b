"""Unlimited runs: the attacker learns the state's class, and nothing more."""

from typing import NamedTuple

import numpy as np

from ..._foundations.columns import sparse_columns
from ..._foundations.measures.base import Measure
from ..._foundations.measures.linear import Bayes
from ..._foundations.numbers import Array


class Members(NamedTuple):
    """The joint probability of each class and secret, sorted by class. Classes are named by their first states."""

    classes: Array
    secrets: Array
    joint: Array


def members_of(classes: Array, weights: Array, prior: Array) -> Members:
    """`weights` are those of the versions that are part of the state."""
    count = len(prior)
    joint = np.multiply.outer(weights, prior).ravel()
    possible = np.flatnonzero(joint)
    pairs, where = np.unique(classes[possible] * count + possible % count, return_inverse=True)
    return Members(pairs // count, pairs % count, np.bincount(where, joint[possible]))


def limit_of(classes: Array, weights: Array, prior: Array, measure: Measure) -> float:
    return float(column_values(measure, *members_of(classes, weights, prior)).sum())


def column_values(measure: Measure, columns: Array, secrets: Array, joint: Array) -> Array:
    """The vulnerability of each column, from entries that are sorted by column."""
    firsts = np.diff(columns, prepend=-1) != 0
    if isinstance(measure, Bayes):
        return np.asarray(np.maximum.reduceat(joint, np.flatnonzero(firsts)))
    numbers = np.cumsum(firsts) - 1
    return measure.vulnerabilities(sparse_columns(numbers, np.zeros_like(numbers), secrets, joint), numbers[-1] + 1)
