"""The commands and their flags."""

from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from typing import Any

from .._foundations.version import __version__
from .._presentation.blocks import printable

_FLAGS: dict[str, dict[str, Any]] = {
    "--mix": {
        "required": True,
        "help": "the defence: 0.4,0.6 or a=0.4,b=0.6, one version, 'uniform', or a file such as a saved solution",
    },
    "--attacker": {"metavar": "MIX", "help": "evaluate this attack, in the form of --mix, instead of the best one"},
    "--kind": {"help": "I, II, III, IV (the default), V, VIb or VIm, or a name such as visible or hidden"},
    "--measure": {"help": "bayes, shannon, guessing, tries:K or epsilon (default: the file's, else bayes)"},
    "--prior": {
        "metavar": "FILE|LIST",
        "help": "0.25,0.75 or a=1/4,b=3/4, 'uniform', or a file of probabilities or counts",
    },
    "--column": {
        "action": "append",
        "metavar": "ROLE=NAME",
        "help": "your header for defender, attacker, secret, output, count or cost; repeat it for several outputs",
    },
    "--bins": {"help": "auto (the default), none, a count (16), a width (0.5 or width:100), or edges (10,20,50)"},
    "--confidence": {"type": float, "default": 0.95, "metavar": "P", "help": "of the interval (default: 0.95)"},
    "--seed": {"type": int, "default": 0, "metavar": "N", "help": "for splitting the rows (default: 0)"},
    "--costs": {"metavar": "LIST", "help": "of the versions, as a=1,b=2.5 (default: the mean of a cost column)"},
    "--exact": {"action": "store_true", "help": "work in fractions, with no rounding at all"},
    "--tolerance": {"metavar": "T", "help": "the largest gap between the bounds (default: 1e-9)"},
    "--time-limit": {"metavar": "SECONDS", "help": "stop then, with the bounds reached so far"},
    "--budget": {"metavar": "B", "help": "the highest expected cost allowed"},
    "--cost-weight": {"metavar": "W", "help": "minimise vulnerability plus W times the cost"},
    "--rule": {
        "action": "append",
        "metavar": "D,D,...",
        "help": "allow this rule in game VIm: a version for each input; repeat it for more",
    },
    "--error": {"metavar": "E", "help": "how far the curve may be from the truth (default: every corner, or 1e-4)"},
    "--runs": {"type": int, "default": 1, "metavar": "N", "help": "the attacker watches N runs on one secret"},
    "--no-adaptive": {"action": "store_true", "help": "with --runs: the attacker picks all its inputs in advance"},
    "--no-redraw": {"action": "store_true", "help": "with --runs: the defender keeps one version throughout"},
    "--max-vulnerability": {"metavar": "V", "help": "exit with 1 unless the upper bound is at most V"},
    "--report": {"metavar": "FILE.html", "help": "also write a self-contained page"},
    "--csv": {"metavar": "FILE.csv", "help": "also write the strategies as a table"},
    "--json": {"action": "store_true", "help": "print the result as JSON"},
    "--jobs": {"type": int, "metavar": "N", "help": "run a .py game's program in N processes"},
    "--scheduler": {"metavar": "ADDRESS", "help": "run a .py game's program on this Dask cluster"},
}

_RUNS, _WORKERS, _OUTPUT = "--runs --no-adaptive --no-redraw", "--jobs --scheduler", "--report --csv --json"
_SOLVING = "--measure --prior --exact --tolerance --time-limit --rule"
_GAME = {"game": "a .toml, .json, .csv, .xlsx, .npz or .npy file, or a .py file, which is run"}

# For each command: what it does, its files, its flags, and examples.
_COMMANDS: dict[str, tuple[str, dict[str, str], str, list[str]]] = {
    "solve": (
        "find the mix that leaks least, and the best attack on it",
        _GAME,
        f"--kind {_SOLVING} --budget --cost-weight {_RUNS} --max-vulnerability {_OUTPUT} {_WORKERS}",
        ["game.toml", "game.toml --kind visible --exact", "game.py --budget 0.05 --report report.html"],
    ),
    "compare": (
        "solve all seven kinds of game",
        _GAME,
        f"{_SOLVING} --budget --cost-weight {_OUTPUT} {_WORKERS}",
        ["game.toml --exact"],
    ),
    "evaluate": (
        "show what a given mix leaks",
        _GAME,
        f"--mix --attacker --kind --measure --prior --exact {_RUNS} --max-vulnerability --json {_WORKERS}",
        ["game.toml --mix 0.5,0.5", "game.toml --mix solution.json --runs 3 --max-vulnerability 0.9"],
    ),
    "frontier": (
        "show the least leakage for every budget",
        _GAME,
        f"--kind {_SOLVING} --error {_RUNS} {_OUTPUT} {_WORKERS}",
        ["game.py --report frontier.html --csv frontier.csv"],
    ),
    "estimate": (
        "choose a mix from measurements, with a confidence interval",
        {"samples": "a table with a row for each run, or a leakiEst or F-BLEAU sample file"},
        f"--column --bins --kind --measure --prior --confidence --seed --costs --budget --max-vulnerability {_OUTPUT}",
        [
            "log.csv --column secret=key --column output=ns",
            "log.csv --prior empirical --bins 32 --max-vulnerability 0.6",
        ],
    ),
    "leakage": (
        "show what one channel leaks",
        {"channel": "a grid of probabilities, a leakiEst channel, or a game file with one channel"},
        "--measure --prior --exact --json",
        ["channel.csv --measure shannon --prior counts.csv"],
    ),
    "verify": (
        "recheck a saved solution's proof, without the solver",
        _GAME | {"solution": "what solve, compare or frontier printed with --json"},
        f"--json {_WORKERS}",
        ["game.toml solution.json"],
    ),
}

# Why a command lacks flags that others have.
_LACKING = [
    ("compare", "--kind --max-vulnerability", "it solves every kind, so use solve for one"),
    ("compare", _RUNS, "repeated runs are defined for games IV and V alone"),
    ("evaluate", "--budget --cost-weight --rule --tolerance --time-limit", "the mix is given, so nothing is chosen"),
    ("evaluate", "--report --csv", "a report or export describes a solution, so use solve"),
    ("frontier", "--budget --cost-weight --max-vulnerability", "it covers every cost, so use solve for one point"),
    ("estimate", "--exact --tolerance", "the sampling error is far above any rounding"),
    (
        "estimate",
        f"--cost-weight --rule {_RUNS}",
        "its interval is for the vulnerability of one run, with any rule allowed",
    ),
    ("verify", f"--kind {_SOLVING} --budget --cost-weight {_RUNS}", "the solution records its own options"),
]

_STATUSES = "exit status: 0 done, 1 a check failed, 2 bad input, 3 stopped early, 130 Ctrl-C"


def parse(arguments: list[str]) -> Namespace:
    top = _parser()
    given, strays = top.parse_known_args(arguments or ["--help"])
    for flag in (word.partition("=")[0] for word in strays):
        for command, flags, reason in _LACKING:
            if command == given.command and flag in flags.split():
                top.error(f"{command} takes no {flag}: {reason}")
    if strays:
        top.error(f"{given.command} does not take {printable(' '.join(strays))}. See leakgames {given.command} --help.")
    return given


def _parser() -> ArgumentParser:
    style: dict[str, Any] = {"formatter_class": RawDescriptionHelpFormatter, "allow_abbrev": False}
    top = ArgumentParser(
        prog="leakgames",
        description="Find the random mix of a system's versions that leaks least, and prove it.",
        epilog=_examples([f"{name} {command[3][0]}" for name, command in _COMMANDS.items()]),
        **style,
    )
    top.add_argument("--version", action="version", version=f"leakgames {__version__}")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND", title="commands")
    for name, (purpose, files, flags, examples) in _COMMANDS.items():
        epilog = _examples([f"{name} {example}" for example in examples])
        command = commands.add_parser(
            name, help=purpose, description=f"{purpose.capitalize()}.", epilog=epilog, **style
        )
        for file, meaning in files.items():
            command.add_argument(file, metavar=file.upper(), help=meaning)
        for flag in flags.split():
            command.add_argument(flag, **_FLAGS[flag])
    return top


def _examples(lines: list[str]) -> str:
    return "\n".join(["examples:", *(f"  leakgames {line}" for line in lines), "", _STATUSES])
