"""Which attribute of the edges is their weight, in a format that lets them have any, as GraphML and GML do."""

from mpigraph.errors import InputError
from mpigraph.formats.options import ReadOptions
from mpigraph.formats.source import Source
from mpigraph.interop.listings import usual_weight_name


def weight_attribute(source: Source, options: ReadOptions, attributes: set[str]) -> str | None:
    """The one that --columns names, or else one with a usual name. None leaves the graph unweighted."""
    if options.columns is not None:
        return _named_by_user(source, options.columns, attributes)
    found = usual_weight_name(attributes)
    if _leaves_doubt(found, attributes) and not options.rules.unweighted:
        reading = f"{found!r} is read as the weight" if found else "no attribute is read as a weight"
        source.team.note(f"{source.name}: {reading}; --columns source,target,NAME picks one")
    return found


def _named_by_user(source: Source, columns: tuple[str, ...], attributes: set[str]) -> str | None:
    if len(columns) < 3:
        return None
    name = columns[2]
    if name not in attributes:
        raise InputError(f"no edge of {source.name} has {name!r}. They have {sorted(attributes)}; correct --columns")
    return name


def _leaves_doubt(found: str | None, attributes: set[str]) -> bool:
    """For edges that have some attribute besides their id, but none that is called "weight"."""
    if found is not None:
        return found.lower() != "weight"
    return bool(attributes - {"id"})
