"""What all text formats share. A file passes through these modules in this order:

head       the opening lines, from which a reader learns the layout
ranges     the rest of the file, as one range of bytes for each rank and step
chunks     those ranges made into whole records; `parse_chunks` drives the reading
scanner    where a chunk's records and fields begin and end
tokens     the fields as numbers or names (with `numbers`), and errors that give the line
spelling   all ranks' names as vertices (with `float_ids`)
"""
