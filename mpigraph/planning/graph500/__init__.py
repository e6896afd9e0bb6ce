"""The Graph500 benchmark, to version 3.0 of its specification."""

DEFAULT_SCALE = 16
EDGEFACTOR = 16  # which the specification fixes for submitted results
ROOTS = 64
