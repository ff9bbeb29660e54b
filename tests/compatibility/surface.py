"""What a program can rely on, as lines of text. `python tests/compatibility/surface.py` prints them."""

import contextlib
import inspect
import io
import json
import re
from pathlib import Path

import leakgames as lg
from leakgames._cli.main import main

FILES = Path(__file__).parent / "format-1"
COMMANDS = {
    "solve": "game.toml --exact --budget 1.5",
    "compare": "game.toml",
    "frontier": "game.toml",
    "evaluate": "game.toml --mix uniform",
    "estimate": "samples.csv",
    "leakage": "channel.csv",
    "verify": "game.toml exact.solution.json",
}
BY_LABEL = {"defender", "attacker", "labels"}  # their keys are the user's


def parameters(name, function):
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        place = "by name" if parameter.kind == parameter.KEYWORD_ONLY else f"at {position}"
        default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
        yield f"{name}({parameter.name}{default}) {place}"


def functions():
    for module in (lg, lg.models, lg.plots):
        for name in module.__all__:
            yield (path := f"{module.__name__}.{name}")
            if callable(value := getattr(module, name)) and value not in (lg.InputError, lg.Solution):
                yield from parameters(path, value)


def attributes():
    game, channel = lg.load(FILES / "game.toml"), lg.Channel([[1, 0], [0, 1]])
    solution, frontier = lg.solve(game), lg.frontier(game)
    results = {
        "Channel": (channel, {}),
        "Game": (game, {}),
        "Model": (lg.models.Model, {}),
        "Solution": (solution, {}),
        "capacity()": (lg.capacity(channel), 0.0),
        "estimate()": (lg.estimate(FILES / "samples.csv"), {}),
        "evaluate()": (lg.evaluate(game, [1, 0]), {}),
        "frontier()": (frontier, []),
        "frontier().singles[]": (frontier.singles[0], ()),
        "leakage()": (lg.leakage(channel), {}),
        "refines()": (lg.refines(channel, channel), {}),
        "verify()": (lg.verify(game, solution), {}),
    }
    for owner, (value, builtin) in results.items():
        for name in sorted(name for name in set(dir(value)) - set(dir(builtin)) if not name.startswith("_")):
            yield f"{owner}.{name}"
            if inspect.isroutine(member := getattr(value, name)):
                yield from parameters(f"{owner}.{name}", member)


def printed(*arguments):
    with contextlib.chdir(FILES), contextlib.redirect_stdout(io.StringIO()) as output, contextlib.suppress(SystemExit):
        main(list(arguments))
    return output.getvalue()


def keys(path, value):
    if isinstance(value, list) and value:
        yield from keys(f"{path}[]", value[0])
    for key, entry in value.items() if isinstance(value, dict) else ():
        yield f"{path}.{key}"
        is_solution = isinstance(entry, dict) and "certificate" in entry
        if not is_solution and key != "points" and (key not in BY_LABEL or path.endswith("certificate")):
            yield from keys(f"{path}.{key}", entry)


def command_line():
    yield from (f"leakgames {flag}" for flag in re.findall(r"(?m)^  (--[\w-]+)", printed("--help")))
    for command, arguments in COMMANDS.items():
        yield from (f"{command} {flag}" for flag in re.findall(r"(?m)^  (--[\w-]+)", printed(command, "--help")))
        yield from keys(f"{command} --json: ", json.loads(printed(command, *arguments.split(), "--json")))


def surface():
    return [*functions(), *attributes(), *command_line()]


if __name__ == "__main__":
    print("\n".join(surface()))
