"""The `leakgames` command."""

import io
import os
import shlex
import sys
from argparse import Namespace
from pathlib import Path

from .._files.formats.results import as_csv, as_json
from .._files.save import check_output, write_file
from .._foundations.errors import InputError
from .._foundations.numbers import fraction
from .._foundations.progress import listening
from .._presentation.terminal import show
from .arguments import parse
from .commands import COMMANDS, Answer
from .messages import Messages

DONE, CHECK_FAILED, BAD_INPUT, STOPPED_EARLY, INTERRUPTED, PIPE_CLOSED = 0, 1, 2, 3, 130, 141


def main(arguments: list[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else arguments
    given, messages = parse(arguments), Messages()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with messages.shown():
            return _run(given, arguments, messages)
    except InputError as error:
        messages.say(f"error: {error}")
        return BAD_INPUT
    except MemoryError:
        messages.say("error: this does not fit in the memory available")
        return BAD_INPUT
    except KeyboardInterrupt:
        messages.say("Interrupted.")
        return INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python complains again as it exits
        return PIPE_CLOSED


def _run(given: Namespace, arguments: list[str], messages: Messages) -> int:
    gate, report, table = (getattr(given, name, None) for name in ("max_vulnerability", "report", "csv"))
    limit = None if gate is None else fraction(gate, "--max-vulnerability")
    source = next(getattr(given, name) for name in ("game", "samples", "channel") if hasattr(given, name))
    _check_outputs(report, table, [source, getattr(given, "prior", None)])
    answer = COMMANDS[given.command](given)
    blocks = None if given.json else answer.blocks()
    messages.clear()
    if blocks is None:
        sys.stdout.write(as_json(answer.result))
    else:
        show(blocks)
    sys.stdout.flush()
    if "interrupted" in answer.statuses:
        return INTERRUPTED
    if table:
        write_file(table, as_csv(answer.result))
    if report:
        with listening(None):
            write_file(report, _report(answer, source, arguments))
        messages.say(f"Wrote {report}.")
    if limit is not None and answer.upper is not None and not answer.upper <= limit:
        messages.say(f"failed: the vulnerability may be as high as {float(answer.upper)!r}, above the limit of {gate}")
        return CHECK_FAILED
    if "invalid" in answer.statuses:
        return CHECK_FAILED
    return DONE if set(answer.statuses) <= {"optimal"} else STOPPED_EARLY


def _check_outputs(report: str | None, table: str | None, inputs: list[str | None]) -> None:
    """Find out before the work, not after it."""
    for output, endings in [(report, (".html", ".htm")), (table, (".csv",))]:
        if output is not None:
            check_output(output, [name for name in inputs if name])
            if not output.lower().endswith(endings):
                raise InputError(f"{output}: the name of this output must end in {endings[0]}")


def _report(answer: Answer, source: str, arguments: list[str]) -> str:
    from .._presentation.report import report

    kept, words = [], iter(arguments)
    for word in words:
        if word in ("--report", "--csv"):
            next(words)
        elif word != "--json" and not word.startswith(("--report=", "--csv=")):
            kept.append(word)
    again = shlex.join(["leakgames", *kept])
    commands = [f"{again} --json > solution.json", shlex.join(["leakgames", "verify", source, "solution.json"])]
    return report(
        answer.result, Path(source).stem, [again] if kept[0] == "estimate" else commands, as_json(answer.result)
    )
