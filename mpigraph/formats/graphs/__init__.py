"""One file for each format of a graph, with `read` and, where it can be written, `abilities` and `write`.

`read(source, options)` returns the Graph. `abilities(suffix)` says what a file with that suffix can hold, and
`write(graph, draft)` fills it. Reading and writing are collective. What a file leaves unsaid is for `readings/`.
"""
