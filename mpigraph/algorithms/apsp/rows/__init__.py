"""What becomes of the rows, whichever method made them: types, files, predecessors and checkpoints."""
