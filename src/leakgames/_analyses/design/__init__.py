"""Design a defence: the best table from what is true to what is shown, with a bound on all the others."""
