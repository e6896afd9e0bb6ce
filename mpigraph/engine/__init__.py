"""The engine for methods that go in rounds. A method gives only its state, and what happens on an arc or at a vertex.

That is a *program*: a named tuple of arrays, with a few methods that are compiled into the driver. An *operation* says
which methods those are, and when they are called:

    pushing     values flow along the arcs that leave the frontier: in steps or at once, and perhaps by priority
    pulling     in steps, a vertex looks at all its neighbours' values whenever one of them has changed
    settling    a vertex takes its final value as soon as the neighbours that it waits for have theirs

The driver owns the frontier, the rounds, the updates for other ranks, the vote and the progress.
"""
