"""The password checker that compares bits in a secret order and stops at the first mismatch."""
