"""What `verify` found."""

from typing import Any

from ..._files.documents import FORMAT
from ..._files.writers import document
from ..._games.verify import Verdict
from ..blocks import Block, printable
from ..view import summary


@summary.register
def _summary(verdict: Verdict) -> list[Block]:
    sentence = printable(f"{'Verified' if verdict else 'Rejected'}: {verdict.reason}.")
    return [sentence.replace("; ", ";\n") if verdict else sentence]


@document.register
def _document(verdict: Verdict) -> dict[str, Any]:
    return {"format": FORMAT, "valid": verdict.holds, "reason": verdict.reason}
