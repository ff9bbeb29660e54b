"""Solvers for the restricted linear program."""
