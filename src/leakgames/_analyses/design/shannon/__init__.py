"""Padding tables that keep the most Shannon entropy.

A table's value is the information that it gives away, less the prior's entropy. Inside this package information is in
nats, and a price is in nats for each unit of size.
"""

from ..padding import Method
from . import fixed, random

FIXED = Method(fixed.search, fixed.lower_bound)
RANDOM = Method(random.search, random.lower_bound)
