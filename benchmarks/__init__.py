"""Times mpigraph beside its peers, and checks that they agree. Run it with scripts/bench."""
