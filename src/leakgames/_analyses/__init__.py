"""Questions answered by solving or evaluating games."""
