"""The rules that decide what a file or a frame leaves unsaid. A *reading* is one way to take it as a graph.

Where the evidence decides, a rule takes that reading. Where two are possible and give different graphs, it refuses,
and names the option for each (`Reading.ask`). An option that the user has given is obeyed, and ends that question.

Most rules follow from a few principles:

- The header is cut as the rows are, and is unlike them.
- The two ends of an edge draw on one set of names.
- A column that counts up is an id. Decimals and times name no vertices, and times are no weights.
- A pattern is evidence only if a plain file would seldom show it by chance.

Every rank holds the same sample of the opening rows, and so comes to the same answer without communicating.
"""

CHANCE = 1e-4  # a pattern that plain data show more often than this is no cause to refuse them
FEW_ROWS = 12  # fewer sorted random ids count up by one more often than that
LEAST_COUNTING_ROWS = 4  # in fewer, a column that counts up is not even a cause to ask
SAMPLE_ROWS = 200
