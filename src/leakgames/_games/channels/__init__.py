"""Ways to hold the channels of a game."""
