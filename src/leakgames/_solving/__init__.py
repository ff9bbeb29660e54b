"""The seven kinds, the generation loop, its masters and exact mode."""
