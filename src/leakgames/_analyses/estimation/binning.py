"""Numeric outputs as bins. Whatever depends on the data is decided on the training rows alone."""

import math
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from ..._foundations.errors import InputError, brief
from ..._foundations.numbers import Array, fraction
from .bulk import bin_numbers, compact, paired
from .samples import Coded, Feature
from .splitting import Part, halves

_EACH_VALUE_UP_TO = 64  # distinct values, if each is seen a few times
_FINEST = 4096
_MOST_NAMED = 4  # columns
_MOST_TRIAL_CELLS = 20_000_000


class Bins(NamedTuple):
    method: str  # "auto", "none", "count", "width" or "edges"
    size: Any = None


def read_bins(bins: Any) -> Bins:
    """A whole number is a count, and a float a width. Text may also say "width:100", or list edges with commas."""
    if isinstance(bins, str):
        text = bins.strip().lower()
        if text in ("auto", "none"):
            return Bins(text)
        if "," in text:
            bins = [edge for edge in text.split(",") if edge.strip()]
        elif text.isascii() and text.isdigit() and len(text) < 18:
            bins = int(text)
        elif text.startswith("width:") or text[:1] in "0123456789.+-":
            bins = float(fraction(text.removeprefix("width:"), "the width of the bins"))
    if isinstance(bins, int | np.integer) and not isinstance(bins, bool) and 1 <= bins <= 10**6:
        return Bins("count", int(bins))
    if isinstance(bins, float | np.floating) and 0 < bins < math.inf:
        return Bins("width", float(bins))
    if isinstance(bins, Iterable) and not isinstance(bins, str):
        edges = np.array(
            [float(edge) if edge in (math.inf, -math.inf) else float(fraction(edge, "a bin edge")) for edge in bins]
        )
        if len(edges) and (edges[1:] > edges[:-1]).all():
            return Bins("edges", edges[np.isfinite(edges)])
        raise InputError(f"bin edges must be one or more numbers that rise, not {brief(edges.tolist())}")
    raise InputError(
        f'bins must be "auto", "none", a count up to a million, a width above 0, or edges, not {brief(bins)}'
    )


class _Scale(NamedTuple):
    """How one column's numbers become bins."""

    bin_of: Callable[[Array], Array]
    name: Callable[[Any], str]
    description: str


def binned(
    features: list[Feature], bins: Bins, trial: Part, sizes: Array, prior: Array, random: np.random.Generator
) -> tuple[Coded, str]:
    """Each row's output, and words for what the attacker is taken to see. `sizes` counts each cell's runs."""
    numeric = [] if bins.method == "none" else [feature for feature in features if feature.numbers is not None]
    scales: dict[str, _Scale] = {}
    if bins.method == "width":
        scales = {feature.name: _by_width(bins.size) for feature in numeric}
    elif bins.method == "edges":
        scales = {feature.name: _by_edges(bins.size, "the given bins") for feature in numeric}
    elif numeric:
        tallies = {feature.name: _tally(feature, trial) for feature in numeric}
        if bins.method == "count":
            scales = {name: _by_quantiles(*tally, bins.size) for name, tally in tallies.items()}
        else:
            scales = _best_scales(features, tallies, trial, sizes, prior, random)
    return _outputs(features, scales, slice(None)), _view(features, scales)


def _view(features: list[Feature], scales: dict[str, _Scale]) -> str:
    words = [f"{f.name} in {scales[f.name].description}" if f.name in scales else f"{f.name} exactly" for f in features]
    if len(words) > _MOST_NAMED:
        return f"{words[0]}, and {len(words) - 1} more columns likewise"
    return " and ".join(words)


def _tally(feature: Feature, part: Part) -> tuple[Array, Array]:
    assert feature.numbers is not None
    values = feature.numbers[part.items]
    known = ~np.isnan(values)
    distinct, owners = np.unique(values[known], return_inverse=True)
    return distinct, np.bincount(owners, part.counts[known])


def _by_width(width: float) -> _Scale:
    def name(index: float) -> str:
        return f"[{index * width:.15g}, {(index + 1) * width:.15g})"

    def index(values: Array) -> Array:
        if np.abs(values).max(initial=0) > 1e13 * width:
            raise InputError(f"the width {width:g} is too fine for values as large as {np.abs(values).max():g}")
        return np.asarray(np.floor(np.round(values / width, 9)) + 0.0)  # 0.3 / 0.1 is just under 3

    return _Scale(index, name, f"bins {width:g} wide")


def _by_edges(edges: Array, description: str) -> _Scale:
    ends = [-math.inf, *edges.tolist(), math.inf]
    digits = next(d for d in (6, 9, 12, 17) if len({f"{end:.{d}g}" for end in ends}) == len(ends))
    return _Scale(
        lambda values: bin_numbers(edges, values),
        lambda index: f"[{ends[int(index)]:.{digits}g}, {ends[int(index) + 1]:.{digits}g})",
        description,
    )


def _by_quantiles(distinct: Array, counts: Array, count: int) -> _Scale:
    """Bins of about equal counts, which a heavy tail cannot stretch. A value with a bin's worth of rows has its own."""
    if count < len(distinct):
        shares = np.searchsorted(np.cumsum(counts), counts.sum() * np.arange(1, count) / count)
        cuts = np.unique(np.r_[shares, np.flatnonzero(counts >= counts.sum() / count * 2) - 1])
        cuts = cuts[(cuts >= 0) & (cuts < len(distinct) - 1)]
    else:
        cuts = np.arange(len(distinct) - 1)
    edges = np.unique(np.maximum(distinct[cuts] / 2 + distinct[cuts + 1] / 2, np.nextafter(distinct[cuts], np.inf)))
    if count < len(distinct) or not len(distinct):
        return _by_edges(edges, f"{len(edges) + 1} bins of about equal counts")
    scale = _by_edges(edges, f"{len(distinct)} bins, one around each value of the training rows")
    return scale._replace(name=lambda index: repr(float(distinct[int(index)])).removesuffix(".0"))


def _best_scales(
    features: list[Feature],
    tallies: dict[str, tuple[Array, Array]],
    trial: Part,
    sizes: Array,
    prior: Array,
    random: np.random.Generator,
) -> dict[str, _Scale]:
    """Coarse bins hide leaks, so start from the cube root of a cell's rows, and go finer where that guesses better."""
    channels, secrets = shape = sizes.shape[0] * sizes.shape[1], sizes.shape[2]
    runs = int(((sizes + 1) // 2).sum())  # in the training half
    size = int(trial.counts.sum())
    few = {name for name, (distinct, _) in tallies.items() if len(distinct) <= min(_EACH_VALUE_UP_TO, size / 4)}
    count = max(4, round((runs / channels / secrets) ** (1 / (2 + len(tallies)))))

    def scales(count: int) -> dict[str, _Scale]:
        return {
            name: _by_quantiles(*tally, _EACH_VALUE_UP_TO if name in few else count) for name, tally in tallies.items()
        }

    if len(few) == len(tallies):
        return scales(count)
    numbered = trial._replace(items=np.arange(len(trial.items)))
    folds = [halves(numbered, random) for _ in range(max(1, min(8, 40_000 // size)))]
    noise, chosen, best = 0.5 / math.sqrt(size), count, -math.inf
    candidates = [count]
    while 2 * candidates[-1] <= min(_FINEST, size):
        candidates.append(2 * candidates[-1])
    for candidate in candidates:
        outputs = _outputs(features, scales(candidate), trial.items)
        if channels * secrets * len(outputs.labels) > _MOST_TRIAL_CELLS:
            break
        score = np.mean(
            [_held_out_success(fold, outputs.codes, (*shape, len(outputs.labels)), prior) for fold in folds]
        )
        score -= math.sqrt(len(outputs.labels) * channels / runs) / 4  # finer bins also blur the upper bound
        if score > best + noise / 2:
            chosen, best = candidate, score
    return scales(chosen)


def _held_out_success(fold: tuple[Part, Part], codes: Array, shape: tuple[int, int, int], prior: Array) -> float:
    """How often a rule learnt on one half guesses the secret on the other, over all channels and both ways round."""
    joints = []
    for part in fold:
        counts = np.bincount(part.cells * shape[2] + codes[part.items], part.counts, math.prod(shape)).reshape(shape)
        joints.append(counts / np.maximum(counts.sum(axis=2, keepdims=True), 1) * prior[:, None])
    success = 0.0
    for learnt, judged in (joints, joints[::-1]):
        success += float(np.take_along_axis(judged, learnt.argmax(axis=1)[:, None], 1).sum())
    return success / (2 * shape[0])


def _outputs(features: list[Feature], scales: dict[str, _Scale], rows: Array | slice) -> Coded:
    columns = [_column(feature, scales.get(feature.name), rows) for feature in features]
    if len(columns) == 1:
        return columns[0]
    codes = np.zeros(len(columns[0].codes), dtype=np.uint8)
    labels: list[Any] = [()]
    for column in columns:
        distinct, codes = compact(paired(codes, column.codes, (len(labels), len(column.labels))))
        pairs = zip(*np.divmod(distinct, len(column.labels)))
        labels = [(*labels[before], column.labels[own]) for before, own in pairs]
    return Coded(codes, labels)


def _column(feature: Feature, scale: _Scale | None, rows: Array | slice) -> Coded:
    if scale is None or feature.numbers is None:
        assert feature.coded is not None
        codes, labels = feature.coded.sorted(feature.name)
        return Coded(codes[rows], list(labels))
    values = feature.numbers[rows]
    text = np.isnan(values)
    distinct, codes = compact(scale.bin_of(values[~text] if text.any() else values))
    names = [scale.name(index) for index in distinct.tolist()]
    if not text.any():
        return Coded(codes, names)
    assert feature.coded is not None
    used, text_codes = compact(feature.coded.codes[rows][text])
    merged = np.empty(len(values), dtype=np.int64)
    merged[~text], merged[text] = codes, len(names) + text_codes.astype(np.int64)
    return Coded(merged, names + [feature.coded.labels[index] for index in used])
