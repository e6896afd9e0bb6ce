"""Reading all of a Parquet or Arrow file on one rank, for the small tables that are not a graph's edges."""

from typing import Any

from mpigraph.formats import FORMATS, format_of_suffix
from mpigraph.formats.source import Source
from mpigraph.readings.formats import binary_format


def whole_typed_table(source: Source) -> Any:
    """An Arrow table; or None for a file in any other format. The source's team must be one rank."""
    name = binary_format(source.magic, format_of_suffix(source.suffix))
    if name not in ("parquet", "arrow"):
        return None
    import pyarrow as pa

    with source.reading(damage=(pa.ArrowException, OSError)), FORMATS[name].load().open_table(source) as file:
        batches = list(file.own_batches(file.schema.names))
        return pa.Table.from_batches(batches) if batches else file.schema.empty_table()
