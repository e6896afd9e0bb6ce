"""Clusters and noise, from a minimum spanning forest, as HDBSCAN finds them."""
