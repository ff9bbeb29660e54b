"""A checker stops at the first wrong bit, so its time leaks. It can shuffle the order of the bits, or never stop early.

Try `leakgames frontier` on this file. The costs are the expected number of steps.
"""

import leakgames as lg

game = lg.models.password_checker(4, constant_time=True)
