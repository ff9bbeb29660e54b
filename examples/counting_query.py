"""How many of four people have a condition? The answer gets geometric noise, which is a hidden choice of a shift.

The attacker picks whom to count. The defender picks how much noise to add, at the cost of the expected error.
Try `--measure epsilon`, and `leakgames frontier`.
"""

from fractions import Fraction
from itertools import product

import leakgames as lg

PEOPLE = 4
DATABASES = ["".join(bits) for bits in product("01", repeat=PEOPLE)]
ANSWERS = range(PEOPLE + 1)
SHIFTS = range(-PEOPLE, PEOPLE + 1)
DECAYS = {"light": Fraction(1, 4), "medium": Fraction(1, 2), "heavy": Fraction(3, 4)}


def shifted_count(counted, shift):
    answers = [min(max(database[:counted].count("1") + shift, 0), PEOPLE) for database in DATABASES]
    return lg.Channel([[int(answer == y) for y in ANSWERS] for answer in answers], DATABASES, ANSWERS)


def geometric(decay):
    """The chance of each shift. Larger ones give the same clipped answer as the last, so they count with it."""
    return [decay ** abs(shift) / (1 + decay) * (1 if abs(shift) == PEOPLE else 1 - decay) for shift in SHIFTS]


game = lg.Game(
    {
        (noise, f"first {counted}"): lg.hidden_choice([shifted_count(counted, s) for s in SHIFTS], geometric(decay))
        for noise, decay in DECAYS.items()
        for counted in range(1, PEOPLE + 1)
    },
    costs={noise: sum(p * abs(s) for p, s in zip(geometric(decay), SHIFTS)) for noise, decay in DECAYS.items()},
    name="counting query",
)
