"""One file for each format of a graph, with `read` and, where it can be written, `abilities` and `write`."""
