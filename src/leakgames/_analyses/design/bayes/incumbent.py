"""The best table and the best bound so far. Both are valid at every moment, so a search may stop anywhere."""

from collections.abc import Callable

from ...._foundations.progress import report
from ..padding import Certificate, Found, Padding, Table
from .common import affordable, blind_bound, certain, heights_of

_CLOSEST = 1e-11  # rounding keeps the bounds about this far apart


class Incumbent:
    def __init__(self, padding: Padding, tolerance: float):
        self._padding, self.tolerance = padding, max(tolerance, _CLOSEST)
        self.table = certain(padding.own)
        self.upper = float(heights_of(padding, self.table).sum())
        self.certificate: Certificate = {}
        self.lower = blind_bound(padding)

    @property
    def gap(self) -> float:
        return self.upper - self.lower

    @property
    def closed(self) -> bool:
        return self.gap <= self.tolerance

    @property
    def found(self) -> Found:
        return Found(self.table, self.certificate)

    def offer_table(self, table: Table) -> None:
        """Keep a table that is within the cap, if it is better and within the allowance."""
        value = float(heights_of(self._padding, table).sum())
        if value < self.upper and affordable(self._padding, table):
            self.table, self.upper = table, value
        self.report()

    def offer_bound(self, bound: Callable[[Padding, Certificate], float], certificate: Certificate) -> None:
        self.offer_proved(bound(self._padding, certificate), certificate)

    def offer_proved(self, lower: float, certificate: Certificate) -> None:
        if lower > self.lower:
            self.certificate, self.lower = certificate, lower
        self.report()

    def report(self) -> None:
        report(f"Designing: between {self.lower:.9g} and {self.upper:.9g}, gap {self.gap:.1e}")
