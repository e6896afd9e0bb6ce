"""Ranks, messages, partitions and shared files. The only package that imports mpi4py."""
