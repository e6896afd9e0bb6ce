"""One file for each format of a graph, with `read(source, options)` and perhaps `write(graph, draft)`."""
