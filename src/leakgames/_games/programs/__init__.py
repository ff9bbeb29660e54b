"""Games made by running a program."""
