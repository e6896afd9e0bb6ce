"""Files that several ranks, nodes or jobs use at once."""
