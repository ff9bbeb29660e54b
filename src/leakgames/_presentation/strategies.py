"""Strategies as tables."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._foundations.labels import Label
from .._foundations.measures.linear import Tries
from .._games.game import Game
from .._games.solution import Solution
from .blocks import MOST_ROWS, Table, counted, printable
from .words import percent, probability

_LONGEST = 60


def heaviest(mix: dict[Any, Any]) -> list[tuple[Any, Any]]:
    return sorted(mix.items(), key=lambda entry: -entry[1])


def follows(strategy: dict[Any, Any]) -> bool:
    return isinstance(next(iter(strategy.values())), dict)


def mix_table(title: str, noun: str, mix: dict[Any, Any], name: Callable[[Any], str] = printable) -> Table:
    entries = heaviest(mix)
    rest = entries[MOST_ROWS:]
    left_out = f"Not shown: {len(rest):,} more, with {percent(sum(p for _, p in rest))} together." if rest else ""
    rows = [[printable(name(label), _LONGEST), probability(weight)] for label, weight in entries[:MOST_ROWS]]
    return Table(title, [noun, "probability"], rows, 1, left_out)


def reply_table(title: str, nouns: tuple[str, str], replies: dict[Any, Any], played: dict[Any, Any]) -> Table:
    """The replies to the leader's actions, first those that the leader plays."""
    rows: list[list[str]] = []
    for leader in sorted(replies, key=lambda leader: leader not in played):
        if len(rows) >= MOST_ROWS:
            break
        rows += [
            [printable(leader, _LONGEST), printable(label, _LONGEST), probability(p)]
            for label, p in heaviest(replies[leader])
        ]
    rest = sum(map(len, replies.values())) - min(len(rows), MOST_ROWS)
    return Table(
        title, [*nouns, "probability"], rows[:MOST_ROWS], 2, f"Not shown: {counted(rest, 'more row')}." if rest else ""
    )


def rule_name(solution: Solution, rule: tuple[Label, ...]) -> str:
    return ", ".join(f"{attack} → {version}" for attack, version in zip(solution._attacks[:40], rule))


def defence_table(solution: Solution) -> Table:
    if solution.kind == "VIm":
        return mix_table("Defence", "rule (input → version)", solution.defender, lambda rule: rule_name(solution, rule))
    if follows(solution.defender):
        return reply_table("Defence", ("on input", "run version"), solution.defender, solution.attacker)
    return mix_table("Defence", "version", solution.defender)


def attack_table(attacker: dict[Any, Any], defender: dict[Any, Any], game: Game | None) -> Table:
    if follows(attacker):
        return reply_table("Best attack", ("against version", "send input"), attacker, defender)
    if game is not None and game._runs.runs > 1:
        return mix_table(
            "Best attack", "plan", attacker, lambda plan: _plan_name(plan, game._runs.runs, game._runs.adaptive)
        )
    return mix_table("Best attack", "input", attacker)


def _plan_name(plan: Any, runs: int, adaptive: bool) -> str:
    if not adaptive:
        return ", then ".join(map(str, plan))
    if runs == 1:
        return str(plan)
    later = {output: _plan_name(rest, runs - 1, True) for output, rest in plan[1]}
    if len(set(later.values())) == 1:
        return f"{plan[0]}, then {next(iter(later.values()))}"
    return f"{plan[0]}, then ({'; '.join(f'{rest} after {output}' for output, rest in later.items())})"


def guess_table(game: Game, solution: Solution) -> Table | None:
    """The outputs from which the likeliest attack gains most, and what it makes of them."""
    oracle, defence, attack = game._oracle, solution.certificate.defence, solution.certificate.attack.mix
    if solution.problem.kind.visible or not isinstance(oracle.measure, Tries):
        return None
    action = attack.actions[[attack.weights.argmax()]]
    oracle = oracle.with_rules(defence.rules)
    mix = defence.mixes[0 if defence.replies is None else defence.replies[action[0]]]
    found: list[tuple[Any, ...]] = []
    for batch in oracle.channels.columns(mix._replace(weights=mix.weights.astype(float)), action, oracle.prior):
        top = batch.take(np.argsort(-oracle.measure.values(batch.joint), kind="stable")[:6])
        found += zip(
            top.joint.sum(axis=1),
            top.outputs,
            oracle.measure.guesses_for(top, 1)[:, 0],
            oracle.measure.values(top.joint),
        )
    found = sorted((entry for entry in found if entry[0] > 0), key=lambda entry: -entry[3])[:6]
    rows = [
        [
            printable(game.outputs[y], 40),
            printable(", ".join(str(game.secrets[x]) for x in guess), 50),
            percent(mass),
            percent(right / mass),
        ]
        for mass, y, guess, right in found
    ]
    rest = 1 - sum(entry[0] for entry in found)
    title = "What the attacker concludes" + (
        ""
        if game._runs.runs > 1 or game.attacker.size == 1
        else f" after input {printable(game.attacker[action[0]], 40)}"
    )
    left_out = f"These outputs help it most. Others come up {percent(rest)} of the time." if rest > 1e-9 else ""
    return Table(title, ["on seeing", "it guesses", "seen", "guess is right"], rows, 2, left_out)
