"""The `mpigraph` group, and the declarations of the commands that read a graph.

Each calls the library's function of the same name. Options that `request.py` does not know go to it as they are.
"""

import sys
from typing import Any

import click

from mpigraph import __version__
from mpigraph.algorithms import (
    apsp,
    betweenness,
    bfs,
    color,
    communities,
    components,
    cores,
    measure,
    mis,
    mst,
    pagerank,
    sssp,
    toposort,
    triangles,
)
from mpigraph.algorithms.apsp import tracing
from mpigraph.cli import options, tools
from mpigraph.cli.help_pages import EXAMPLES, GroupedCommand
from mpigraph.cli.job import Command, run_algorithm, run_report
from mpigraph.cli.request import input_from, request_from, settings_from
from mpigraph.formats import GRAPH_SUFFIXES, LOSSES, MATRIX_SUFFIXES


@click.group(
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    epilog=f"\b\nExample:\n  mpigraph {EXAMPLES['betweenness']}",
)
@click.version_option(__version__)
@click.option("-n", "ranks", type=int, metavar="P", help="Start P ranks on this machine; -1 is one for each core.")
@click.pass_context
def mpigraph(context: click.Context, ranks: int | None) -> None:
    """Graph algorithms over MPI ranks: mpigraph -n 4 COMMAND GRAPH [OPTIONS], or under any mpiexec or srun.

    GRAPH is a file, or a generator: kronecker:scale=20, grid:side=1024, random:n=1000,degree=8, dense:n=4096,
    neighbours:n=1000,k=5 or dag:n=1000,degree=4. Each generator also takes seed=N, weights=1..100 and shuffle=true.
    """
    if ranks is not None:
        from mpigraph.cli.relaunch import relaunch

        relaunch(ranks, sys.argv[sys.argv.index(str(context.invoked_subcommand), 1) :])


mpigraph.command_class = GroupedCommand


def add_algorithm(command: Command, description: str, *own_options: options.Decorator) -> None:
    first_sentence = description.partition(".")[0] + "."

    @mpigraph.command(command.name, help=description, short_help=first_sentence)
    @options.together(options.graph, *own_options, options.common)
    def run(**parsed: Any) -> None:
        run_algorithm(command, request_from(parsed))


add_algorithm(
    Command(
        "apsp",
        MATRIX_SUFFIXES,
        table_options=["long", "pairs", "closest"],
        further_inputs=["pairs", "zones"],
        further_outputs=["predecessors"],
        streams_rows=True,
    ),
    "Shortest distances between all pairs of vertices.",
    options.method(apsp.METHODS),
    options.table_scope,
    options.along,
    click.option("--dtype", type=click.Choice(apsp.DTYPES), default="float64", metavar="T", help="Such as int32."),
    click.option("--predecessors", metavar="FILE.npy", help="Write the vertex before each on a shortest path."),
    options.all_pairs,
    options.output(".npy, .csv, .tsv or .omx; for a table of pairs, .csv, .tsv or .parquet"),
)
add_algorithm(
    Command("flows", further_inputs=["demand", "zones"]),
    "Demand loaded on to shortest paths, all or nothing.",
    options.method(tracing.METHODS),
    click.option("--demand", required=True, metavar="FILE", help="A table or a matrix, OpenMatrix, or TNTP's trips."),
    click.option("--trips", metavar="NAME", help="The demand's column or matrix, where it has several."),
    click.option("--zones", metavar="FILE", help="The vertices of a matrix that has no labels, in its order."),
    click.option(
        "--attributes", multiple=True, metavar="COLUMN", help="Write this column of the edges too; repeatable."
    ),
    options.output(),
)
add_algorithm(
    Command("centrality", further_inputs=["values"]),
    "Eccentricity, closeness and harmonic centrality.",
    options.method(apsp.METHODS),
    click.option("--incoming", is_flag=True, help="Measure distances to each vertex, as NetworkX does, not from it."),
    click.option("--values", metavar="FILE", help="A number for each vertex: add the sum of those within reach."),
    options.limit,
    options.all_pairs,
    options.output(),
)
add_algorithm(
    Command("betweenness"),
    "How many shortest paths pass each vertex or edge.",
    options.method(betweenness.METHODS),
    click.option("--edges", is_flag=True, help="Score the edges, not the vertices."),
    click.option("--normalized", is_flag=True, help="Divide by the number of pairs, as NetworkX does."),
    options.limit,
    options.samples,
    options.checkpoints,
    options.output(),
)
add_algorithm(
    Command("pagerank", weighs_sources=True),
    "How often a random walk is at each vertex.",
    options.method(pagerank.METHODS),
    click.option("--damping", type=float, default=0.85, metavar="D", help="The chance of following an edge: 0.85."),
    click.option("--tolerance", type=float, default=1e-10, metavar="T", help="For the sum of all changes: 1e-10."),
    click.option("--iterations", type=click.IntRange(0), metavar="N", help="Take exactly N steps."),
    click.option("--source", multiple=True, metavar="V", help="Jump to this vertex; repeatable. Default: to any."),
    click.option(
        "--sources", "source_file", metavar="FILE", help="A list of those, perhaps with a weight beside each."
    ),
    options.output(),
)
add_algorithm(
    Command("sssp"),
    "Shortest paths from a source.",
    options.method(sssp.METHODS),
    options.search,
    options.along,
    options.output(),
)
add_algorithm(
    Command("bfs", uses_weights=False),
    "Fewest edges from a source.",
    options.method(bfs.METHODS),
    options.search,
    options.output(),
)
add_algorithm(
    Command("mst", uses_direction=False),
    "A minimum spanning forest. Direction is ignored.",
    options.method(mst.METHODS),
    click.option("--min-samples", type=int, metavar="K", help="Find HDBSCAN's tree, of mutual reachability."),
    options.output(),
)
add_algorithm(
    Command("clusters", uses_direction=False),
    "Clusters of points or distances, and noise, by HDBSCAN.",
    options.method(mst.METHODS),
    click.option("--min-size", default=5, metavar="N", help="The fewest vertices in a cluster.", show_default=True),
    click.option("--min-samples", type=int, metavar="K", help="More make more noise. The default is --min-size."),
    click.option("--cut", type=float, metavar="D", help="End all clusters at this distance, not where most stable."),
    options.output(),
)
add_algorithm(
    Command("components", uses_weights=False, uses_direction=False),
    "Connected components. Direction is ignored, unless --strong is given.",
    options.method(components.METHODS),
    click.option("--strong", is_flag=True, help="The groups whose vertices all reach each other."),
    options.output(),
)
add_algorithm(
    Command("toposort", uses_weights=False),
    "A topological order, with layers.",
    options.method(toposort.METHODS),
    options.output(),
)
add_algorithm(
    Command("dfs", uses_weights=False),
    "Depth-first search. It is sequential, and gathers the graph on one rank.",
    click.option("--source", multiple=True, metavar="V", help="Start here; repeatable. Default: the whole forest."),
    options.source_file,
    options.output(),
)
add_algorithm(Command("cycle", uses_weights=False), "Some cycle, if there is one.", options.output())
add_algorithm(
    Command("bipartite", uses_weights=False, uses_direction=False),
    "Two sides, or an odd cycle. Direction is ignored.",
    options.output(),
)
add_algorithm(
    Command("mis", uses_weights=False, uses_direction=False),
    "A maximal independent set. Direction is ignored.",
    options.method(mis.METHODS),
    options.output(),
)
add_algorithm(
    Command("color", uses_weights=False, uses_direction=False),
    "A proper colouring. Direction is ignored.",
    options.method(color.METHODS),
    options.output(),
)
add_algorithm(
    Command("cores", uses_weights=False, uses_direction=False),
    "Core numbers. Direction is ignored.",
    options.method(cores.METHODS),
    options.output(),
)
add_algorithm(
    Command("triangles", uses_weights=False, uses_direction=False),
    "Triangles and clustering. Direction is ignored, unless --by-direction is given.",
    options.method(triangles.METHODS),
    click.option("--by-direction", is_flag=True, help="Count the directed edges among the neighbours, as LDBC does."),
    options.output(),
)
add_algorithm(
    Command("communities"),
    "Groups of vertices that are well linked among themselves.",
    options.method(communities.METHODS),
    click.option("--resolution", type=float, default=1, metavar="R", help="Higher gives smaller communities: 1."),
    click.option("--iterations", type=click.IntRange(0), metavar="N", help="Leiden's: 1. Label propagation's: 10."),
    options.output(),
)
add_algorithm(Command("degrees"), "Each vertex's number of edges, and their weight.", options.output())
add_algorithm(Command("diameter"), "The diameter and the radius, with a longest shortest path.", options.output())
add_algorithm(
    Command("measure"),
    "Several results from one load, as one table by vertex.",
    click.option(
        "--with",
        "with_",
        multiple=True,
        default=[measure.USUAL],
        metavar="A,B",
        help=f"Any of {', '.join(measure.MEASURES)}. Default: {measure.USUAL}.",
    ),
    options.output(),
)


@mpigraph.command("info")
@options.together(options.graph, options.common)
def info(**parsed: Any) -> None:
    """What was detected, and what the graph holds."""
    run_report(Command("info"), settings_from(parsed), input_from(parsed))


@mpigraph.command("convert", short_help="Write a graph in another format.")
@options.together(options.graph, click.argument("path", metavar="OUT"))
@click.option("--drop", multiple=True, metavar="WHAT", help=f"Agree to lose any of {', '.join(LOSSES)}.")
@options.together(options.raw_names, options.common)
def convert(path: str, drop: tuple[str, ...], raw_names: bool, **parsed: Any) -> None:
    """Write a graph in the format that OUT's suffix names: .edges, .csv, .tsv, .e, .mtx, .gr, .col, .graph, .parquet,
    .npz or .npy."""
    command = Command("convert", GRAPH_SUFFIXES)
    run_report(command, settings_from(parsed), input_from(parsed), path, drop=drop, raw_names=raw_names)


for tool in (tools.doctor, tools.plan, tools.scale, tools.graph500):
    mpigraph.add_command(tool)
