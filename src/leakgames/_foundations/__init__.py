"""Numbers and labels, channels and their algebra, measures."""
