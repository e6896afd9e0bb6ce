"""Degrees and strengths."""
