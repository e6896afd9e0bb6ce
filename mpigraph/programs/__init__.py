"""Users' own algorithms, as programs for the engine. Their functions see a vertex's fields, and no slot or rank."""
