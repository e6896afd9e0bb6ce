"""Maximal independent sets. A method takes the lists and a seed, and marks the members among this rank's vertices."""

from mpigraph.algorithms import Methods

METHODS = Methods(__name__, {"luby": "luby.luby"})
