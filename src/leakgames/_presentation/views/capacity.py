"""The most that a channel can leak."""

from typing import Any

from ..._analyses.capacity import Capacity
from ..._files.documents import FORMAT
from ..._files.writers import document
from ..blocks import Block
from ..strategies import mix_table
from ..view import summary


@summary.register
def _summary(capacity: Capacity) -> list[Block]:
    bounds = f"The capacity lies between {capacity.lower!r} and {capacity.upper!r}"
    if capacity.measure == "bayes":
        lead = (
            f"Whatever the prior, seeing one output multiplies the chance of guessing the secret by {capacity:.8g} at "
            f"most, which is {capacity.bits:.8g} bits. The same holds for every gain function without negative gains."
        )
        return [lead, f"{bounds}. A uniform prior reaches it."]
    prior = {secret: float(chance) for secret, chance in zip(capacity.secrets, capacity.prior) if chance > 1e-9}
    lead = f"Whatever the prior, one output carries at most {capacity:.8g} bits of information about the secret."
    return [lead, mix_table("The prior under which it carries most", "secret", prior), f"{bounds} bits."]


@document.register
def _document(capacity: Capacity) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "measure": capacity.measure,
        "value": float(capacity),
        "lower": capacity.lower,
        "upper": capacity.upper,
        "bits": capacity.bits,
        "prior": dict(zip(map(str, capacity.secrets), capacity.prior.tolist())),
    }
