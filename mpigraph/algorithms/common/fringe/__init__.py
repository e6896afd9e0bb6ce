"""What Prim's and Dijkstra's algorithms share: the vertices not yet in the tree, each with its best way in.

Each rank looks after its own block of vertices, and holds the edges that lead into them. A vertex's key is the weight
of an edge from the tree (Prim) or the length of a path through it (Dijkstra). In each round a rank votes for its
closest vertex, and the least vote wins.
"""
