"""Lattice-linear predicates, after Garg: a vertex is *forbidden* while an edge demands more of it, and advances."""
