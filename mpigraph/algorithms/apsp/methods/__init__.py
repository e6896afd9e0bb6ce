"""The ways to compute rows of the distance matrix, and their parts."""
