"""What all text formats share. A file passes through these modules in this order:

head       the opening lines, from which a reader learns the layout
ranges     the rest of the file, as one range of bytes for each rank and step
chunks     those ranges made into whole records; `parse_chunks` drives the reading
scanner    where a chunk's records and fields begin and end
tokens     the fields as numbers or names (with `numbers`), and errors that give the line
spelling   all ranks' names as vertices (with `float_ids`)

On one core a line of three plain integers takes 39 ns here and 83 ns with `pyarrow.csv`. One of two text names and a
decimal takes 271 ns, and 670 ns with Arrow's reader and dictionary. With ten-digit ids and a decimal, Arrow is the
quicker, at 122 ns against 154 ns. It cannot cut runs of spaces or skip comments, so those lines are read here too.
"""
