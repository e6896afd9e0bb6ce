"""Finding a cycle, and an odd one, which is what keeps a graph from being bipartite."""
