"""A command's --help: its options in groups, and an example at the end."""

import click

from mpigraph.cli.options import READ_OPTIONS

_OWN = "Options"

# Any option that is not listed here is the command's own.
_GROUPS = {
    "Output": ("output", "chart", "raw_names", "verify", "as_json"),
    "Reading the graph": READ_OPTIONS,
    "Checkpoints": ("checkpoint", "checkpoint_every"),
    "The machine": ("minplus", "steps", "fill", "latency", "bandwidth"),
    "Running": ("seed", "memory", "progress", "repeat", "roots", "profile", "timeline"),
}

# The words after `mpigraph`. A test runs each.
EXAMPLES = {
    "apsp": "-n 2 apsp rail.csv --undirected --source Köln --source Wien -o km.csv",
    "flows": "flows roads.csv --undirected --columns from,to,minutes --demand trips.csv -o flows.csv",
    "centrality": "centrality rail.csv --undirected -o central.csv",
    "betweenness": "-n 2 betweenness rail.csv --undirected --edges -o busy.csv",
    "pagerank": "pagerank rail.csv --unweighted -o ranks.csv",
    "sssp": "sssp rail.csv --undirected --source Köln --target Wien",
    "bfs": "bfs rail.csv --source Hamburg --limit 2 -o hops.csv",
    "mst": "mst cities.csv --points --metric haversine -o tree.csv",
    "clusters": "clusters cities.csv --points --metric haversine --min-size 2 -o clusters.csv",
    "components": "components rail.csv --strong -o groups.csv",
    "toposort": "toposort rail.csv -o order.csv",
    "dfs": "dfs rail.csv --source Hamburg -o times.csv",
    "cycle": "cycle rail.csv --undirected",
    "bipartite": "bipartite grid:side=10 -o sides.csv",
    "mis": "mis rail.csv --seed 7 -o members.csv",
    "color": "color rail.csv --verify -o colors.csv",
    "cores": "cores rail.csv -o cores.csv",
    "triangles": "-n 2 triangles kronecker:scale=12 -o clustering.csv",
    "communities": "communities rail.csv --unweighted --seed 7 -o groups.csv",
    "degrees": "degrees rail.csv --undirected -o degrees.csv",
    "diameter": "diameter rail.csv --undirected --largest -o path.csv",
    "measure": "measure rail.csv --undirected --unweighted --with degrees,cores,pagerank -o table.csv",
    "info": "info rail.csv",
    "convert": "convert rail.csv rail.parquet --undirected",
    "graph500": "-n 2 graph500 --scale 10",
    "doctor": "-n 2 doctor",
    "plan": "plan dense:n=100000 --command apsp --ranks 64..1024 --memory 2G",
    "scale": "scale dense:n=512 --command apsp --ranks 1,2",
}


class GroupedCommand(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        group_of = {name: title for title, names in _GROUPS.items() for name in names}
        groups: dict[str, list[tuple[str, str]]] = {title: [] for title in (_OWN, *_GROUPS)}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (line := parameter.get_help_record(ctx)):
                groups[group_of.get(str(parameter.name), _OWN)].append(line)
        for title, lines in groups.items():
            if lines:
                with formatter.section(title):
                    formatter.write_dl(lines)

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Example"):
            formatter.write(f"  mpigraph {EXAMPLES[str(self.name)]}\n")  # on one line, to be copied
