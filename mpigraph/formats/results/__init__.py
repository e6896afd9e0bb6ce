"""Writing results: tables and checkpoints."""
