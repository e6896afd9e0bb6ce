"""The methods of `betweenness`. All but `distributed` share out the sources, over one copy of the graph a node."""
