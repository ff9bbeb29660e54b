"""The plots that `leakgames.plots` offers, and those of the report."""
