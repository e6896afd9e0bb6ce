"""Rows of the distance matrix, whichever method made them, and what becomes of them: facts, files and checkpoints."""
