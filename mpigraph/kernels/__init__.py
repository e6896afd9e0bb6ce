"""Compiled loops that several methods share. Arrays in, arrays out; no MPI."""
