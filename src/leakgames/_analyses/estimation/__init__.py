"""From measurements to a defence, with a confidence interval."""
