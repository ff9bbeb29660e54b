"""Games and their storage, programs, solutions and the check of their proofs."""
