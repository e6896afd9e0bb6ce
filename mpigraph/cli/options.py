"""Options that several commands share."""

from collections.abc import Callable
from typing import Any

import click

from mpigraph.algorithms import Methods
from mpigraph.formats import FORMATS

Decorator = Callable[[Any], Any]


def together(*decorators: Decorator) -> Decorator:
    """One decorator for several. The help lists their options in this order."""

    def apply(function: Any) -> Any:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return apply


def number(text: str) -> int | float:
    """An integer stays exact. Click shows this function's name as the option's type."""
    is_integer = text.strip().lstrip("+-").isdigit()
    return int(text) if is_integer else float(text)


def method(methods: Methods) -> Decorator:
    choices = click.Choice(["auto", *methods.names], case_sensitive=False)
    return click.option("--method", type=choices, default="auto", help="The algorithm; auto chooses a fast one.")


def output(suffixes: str = ".csv, .tsv or .parquet") -> Decorator:
    """The options that every algorithm has, for saving, verifying and timing its result."""
    return together(
        click.option("-o", "--output", metavar="FILE", help=f"Write the result: {suffixes}."),
        raw_names,
        click.option("--verify", is_flag=True, help="Check the result by its defining properties."),
        click.option("--repeat", type=click.IntRange(1), default=1, metavar="N", help="Time N runs; show the median."),
        click.option("--profile", is_flag=True, help="Show each rank's time computing, communicating and waiting."),
        click.option("--timeline", metavar="FILE.json", help="Profile, and write a trace for Perfetto or Chrome."),
    )


raw_names = click.option("--raw-names", is_flag=True, help="Do not guard names that a spreadsheet would run.")
as_json = click.option("--json", "as_json", is_flag=True, help="Print the summary as one JSON object.")
sources = click.option(
    "--source", multiple=True, metavar="V", help="Start at this vertex; repeatable. Default: the first."
)
source_file = click.option("--sources", "source_file", metavar="FILE", help="A list of sources, one a line.")
limit = click.option("--limit", type=number, metavar="D", help="Count anything farther than D as unreachable.")
along = click.option(
    "--along", multiple=True, metavar="COLUMN", help="Also sum this column along each path; repeatable."
)
table_scope = together(
    click.option("--source", multiple=True, metavar="V", help="Only this vertex's row; repeatable."),
    source_file,
    click.option("--target", "target_names", multiple=True, metavar="V", help="Only this vertex's column; repeatable."),
    click.option("--targets", "target_file", metavar="FILE", help="A list of targets, one a line."),
    click.option("--zones", metavar="FILE", help="A list of both the sources and the targets, which keep its order."),
    click.option("--closest", type=click.IntRange(1), metavar="K", help="A table of each source's K nearest targets."),
    click.option("--pairs", metavar="FILE", help="Only the distances of this table of sources and targets."),
    limit,
    click.option("--long", is_flag=True, help="A table with a line for each reachable pair, in place of a matrix."),
    click.option("--precision", type=click.Choice(["double", "single"]), default="double", help="Of sums of floats."),
)
samples = click.option("--samples", type=click.IntRange(1), metavar="K", help="Estimate from K random sources.")
checkpoints = together(
    click.option("--checkpoint", metavar="DIR", help="Save progress here; the same command resumes from it."),
    click.option("--checkpoint-every", type=click.FloatRange(0), default=600, metavar="SECONDS", help="Default: 600."),
)
all_pairs = together(
    click.option("--group-size", type=click.IntRange(1), metavar="G", help="Ranks in a group of dijkstra-parallel."),
    checkpoints,
)
search = together(
    sources,
    source_file,
    click.option("--target", metavar="V", help="Print a shortest path to this vertex."),
    limit,
    click.option("--no-parents", "parents", flag_value=False, default=True, help="Distances alone, which is faster."),
    click.option("--incoming", is_flag=True, help="Distances to the sources; a parent is the next vertex on the way."),
    click.option("--nearest", is_flag=True, help="Add the source at which each vertex's path starts."),
    click.option("--roots", type=click.IntRange(1), metavar="N", help="Also time N random roots, for edges a second."),
)

# These go to `read` under the same names.
READ_OPTIONS = (
    "undirected",
    "unweighted",
    "format",
    "columns",
    "direction",
    "header",
    "delimiter",
    "decimal",
    "encoding",
    "no_edge",
    "duplicates",
    "vertices",
    "member",
    "names",
    "points",
    "metric",
    "neighbours",
    "radius",
    "no_through",
    "only",
    "largest",
    "largest_strong",
)
reading = together(
    click.option("--undirected", is_flag=True, help="Read every edge both ways."),
    click.option("--unweighted", is_flag=True, help="Count every edge as 1."),
    click.option("--format", metavar="F", help=f"Override detection: {', '.join(FORMATS)}."),
    click.option("--columns", metavar="S,T[,W]", help="The columns to read, by title or by number from 1."),
    click.option("--direction", metavar="COLUMN", help="The column that says which edges go both ways; or none."),
    click.option("--header/--no-header", default=None, help="Whether the first line is a header."),
    click.option("--delimiter", metavar="C", help="What parts a text file's fields: a mark, or tab or space."),
    click.option("--decimal", metavar="MARK", help="point or comma. The other may then group thousands."),
    click.option("--encoding", metavar="E", help="The text's encoding, such as cp1252."),
    click.option("--no-edge", metavar="VALUE", help="The value that means no edge, or none."),
    click.option("--duplicates", type=click.Choice(["min", "max", "sum"]), help="For parallel edges; default: min."),
    click.option("--vertices", metavar="FILE", help="A list of vertices that exist even without edges."),
    click.option("--member", metavar="NAME", help="Which file of an archive, sheet of a workbook, or graph of a file."),
    click.option("--names", metavar="ATTRIBUTE", help="The attribute or column that names nodes or points."),
    click.option("--points", is_flag=True, help="Each row is a point, and every two are joined by their distance."),
    click.option("--metric", metavar="M", help="For points: euclidean (the default), manhattan, cosine or haversine."),
    click.option("--neighbours", type=int, metavar="K", help="For points: join each only to its K nearest."),
    click.option("--radius", type=float, metavar="R", help="For points: join only those at most R apart."),
    click.option("--no-through", metavar="FILE", help="A list of vertices that no path may pass through; or none."),
    click.option("--only", metavar="FILE", help="Keep only the vertices of this list, and the edges between them."),
    click.option("--largest", is_flag=True, help="Keep only the largest component."),
    click.option("--largest-strong", is_flag=True, help="Keep only the largest strong component."),
)
graph = click.argument("graph")
running = together(
    as_json,
    click.option("--seed", type=click.IntRange(0), metavar="N", help="For random choices, a generator's included."),
    click.option("--memory", metavar="SIZE", help="What a rank may use, such as 2G. Default: its share of the node."),
    click.option("--progress/--no-progress", default=True, help="Report on long runs, on stderr."),
)
common = together(running, reading)
