"""Loading demand on to shortest paths, all or nothing. The methods are the tracers of `apsp`."""
