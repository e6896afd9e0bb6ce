"""What several problems share: results, cost formulas, the pace of a search, fringes and pointer jumping."""
