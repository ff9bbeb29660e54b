"""Whether one channel is at least as safe as another."""

from typing import Any

from ..._analyses.refines import Refinement
from ..._files.documents import FORMAT
from ..._files.writers import document
from ..._foundations.channel import Channel
from ..._foundations.labels import Labels
from ..blocks import Block
from ..view import summary
from .game import corner


@summary.register
def _summary(refinement: Refinement) -> list[Block]:
    witness = refinement.witness
    if isinstance(witness, Channel):
        lead = (
            "Yes: the first channel never leaks more than the second, whatever the prior and the measure. "
            "Its output can be made from the second's without the secret, to within 1e-9."
        )
        table = corner("How to make it", "second \\ first", witness.matrix, witness.secrets, witness.outputs)
        return [lead, table]
    lead = "No: for some attackers the first channel leaks more. With a uniform prior, one has these gains."
    gains = witness.matrix
    return [lead, corner("Gains", "guess \\ secret", gains, range(len(gains)), refinement.secrets)]


@document.register
def _document(refinement: Refinement) -> dict[str, Any]:
    witness = refinement.witness
    if isinstance(witness, Channel):
        down, across = witness.secrets, witness.outputs
    else:
        down, across = Labels(range(len(witness.matrix))), refinement.secrets
    table = {"rows": list(map(str, down)), "columns": list(map(str, across)), "matrix": witness.matrix.tolist()}
    return {"format": FORMAT, "holds": refinement.holds, "witness": table}
