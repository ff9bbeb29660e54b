"""Padding tables that give the least Bayes vulnerability."""

from ..padding import Method
from . import fixed_tables, random_tables, reach
from .common import over_likely_objects

FIXED = over_likely_objects(Method(fixed_tables.search, fixed_tables.lower_bound))
RANDOM = over_likely_objects(Method(random_tables.search, reach.lower_bound))
