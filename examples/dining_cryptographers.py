"""One of three cryptographers paid for dinner. Each announces the XOR of two coins, and the payer lies.

The coins are biased, which leaks who paid. The defender picks which way each coin leans, and the attacker may bribe a
waiter to show it one coin. Hiding the direction of the bias makes the coins look fair.
"""

from itertools import product

import leakgames as lg

DINERS = ["Alice", "Bob", "Carol"]
HEADS = {"H": "3/4", "T": "1/4"}


def dinner(payer, leanings, watched):
    coins = [lg.flip(HEADS[leaning]) for leaning in leanings]
    announcements = [coins[seat] ^ coins[seat - 1] ^ (diner == payer) for seat, diner in enumerate(DINERS)]
    glimpse = "" if watched == "none" else " heads" if coins[watched] else " tails"
    return "".join(str(int(bit)) for bit in announcements) + glimpse


game = lg.Game.from_program(
    dinner,
    secrets=DINERS,
    defender=["".join(leanings) for leanings in product(HEADS, repeat=3)],
    attacker=["none", 0, 1, 2],
    name="dining cryptographers",
)
