"""Time a real early-exit comparison under several orders, write the log, and estimate the game from it.

python examples/timing.py timing.csv
leakgames estimate timing.csv --column output=nanoseconds
"""

import csv
import random
import sys
import time
from itertools import permutations, product

import leakgames as lg

WORDS = ["".join(bits) for bits in product("01", repeat=3)]
ORDERS = {"".join(str(bit + 1) for bit in order): order for order in permutations(range(3))}
BLOCKS = {word: [[int(bit)] * 400 for bit in word] for word in WORDS}  # long enough for a step to show in the time
RUNS_A_CELL = 400


def matches(secret, guess, order):
    return all(secret[block] == guess[block] for block in order)


def measure(path):
    runs = list(product(ORDERS, WORDS, WORDS)) * RUNS_A_CELL
    random.shuffle(runs)  # so that a slow spell of the machine falls on all cells alike
    guesses = {word: [list(block) for block in blocks] for word, blocks in BLOCKS.items()}
    with open(path, "w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["defender", "attacker", "secret", "nanoseconds"])
        for order, guess, secret in runs:
            arguments = BLOCKS[secret], guesses[guess], ORDERS[order]
            start = time.perf_counter_ns()
            matches(*arguments)
            writer.writerow([order, guess, secret, time.perf_counter_ns() - start])


if __name__ == "__main__":
    path = sys.argv[1] if len(sys.argv) > 1 else "timing.csv"
    measure(path)
    for kind, choice in [("I", "visible"), ("IV", "hidden")]:
        result = lg.estimate(path, kind=kind, columns={"output": "nanoseconds"})
        low, high = result.interval
        print(f"Order {choice}: the password is guessed {low:.1%} to {high:.1%} of the time. {result.verdict}")
