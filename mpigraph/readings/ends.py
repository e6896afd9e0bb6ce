"""Which two columns of a table hold the ends of its edges."""

from itertools import combinations
from typing import TypeAlias

import numpy as np

from mpigraph.errors import InputError
from mpigraph.readings import FEW_ROWS, LEAST_COUNTING_ROWS, titles
from mpigraph.readings.columns import Column, Kind, Table, possible_weights
from mpigraph.readings.reading import Candidate

Ends: TypeAlias = tuple[Column, Column]

WIDEST_PLAIN_LIST = 4  # two ends, a weight and a time
AS_ADJACENCY = Candidate({"format": "adjacency"}, "read each line as a vertex and its neighbours")

_AS_POINTS = Candidate({"points": True}, "read each row as a point")
_HIGHEST_RATING = 10
_MOST_CANDIDATES = 4


def choose_ends(table: Table) -> Ends:
    """Those that are titled so; or else the first two that could be, unless others are likelier."""
    if len(table.columns) < 2:
        remedy = "Part them by commas, tabs or spaces, or name the mark with --delimiter"
        raise InputError(f"{table.how.origin} has one column, but an edge needs two. {remedy}")
    if titled := _titled_ends(table):
        return titled
    columns = [column for column in table.columns if _could_be_end(table, column)]
    if len(columns) < 2:
        raise table.fault("it is unclear which columns hold the edges' ends", _how_to_choose(table))
    _rule_out_points(table, columns)
    if len(columns) > 2 and titles.is_edge_id(columns[0].title) and _names_edges(*columns[:3]):
        columns = columns[1:]
    first, second = columns[:2]
    if _are_alike(first, second):
        _rule_out_row_numbers(table, columns)
        _rule_out_closer_pair(table, columns)
        return first, second
    return _ends_among_unlike(table, columns)


def as_ends(table: Table, ends: Ends) -> Candidate:
    """With the weight, if only one column could be that."""
    others = [column for column in table.columns[ends[0].place :] if column not in ends and not column.holds_times()]
    weights = possible_weights(others) if table.has_header else [column for column in others if column.is_numeric]
    chosen = [*ends, *weights] if len(weights) == 1 else ends
    return Candidate({"columns": table.option_for(*chosen)}, f"read edges from {ends[0].name} to {ends[1].name}")


def _how_to_choose(table: Table) -> str:
    return f"Give the source, the target and any weight to {table.how.option('columns')}, by title or number"


def _titled_ends(table: Table) -> Ends | None:
    for pairs in titles.titled_ends(table.titles):
        titled = [(table.columns[source], table.columns[target]) for source, target in pairs]
        possible = [ends for ends in titled if _could_name_vertices(*ends)] if len(titled) > 1 else titled
        distinct = list({(tuple(one.cells), tuple(other.cells)): (one, other) for one, other in possible}.values())
        if len(distinct) == 1:
            return possible[0]
        if distinct:
            raise table.how.ask("two pairs of columns are titled as ends", *(as_ends(table, ends) for ends in distinct))
    return None


def _could_be_end(table: Table, column: Column) -> bool:
    if not table.has_header:
        return True
    title = column.title
    is_other = titles.is_row_number(title) or titles.is_weight_or_cost(title) or titles.is_time(title)
    return not is_other or len(table.columns) == 2


def _rule_out_points(table: Table, columns: list[Column]) -> None:
    """For a table such as id,lat,lon. Two columns x and y, with nothing but a weight beside them, are edges."""
    axes = {titles.axis_of(column.title) for column in columns}
    has_axes = {"latitude", "longitude"} <= axes or ({"x", "y"} <= axes and len(columns) > 2)
    if has_axes and any(titles.axis_of(column.title) for column in columns[:2]):
        remedy = "" if table.how.is_file else ", which from_points reads"
        candidates = [_AS_POINTS] * table.how.is_file + [as_ends(table, (columns[0], columns[1]))]
        raise table.how.ask(f"its columns are titled as the coordinates of points{remedy}", *candidates)


def _could_name_vertices(one: Column, other: Column) -> bool:
    """Decimals and times seldom do, unless they recur at the other end."""
    are_usual = all(end.kind is not Kind.DECIMALS and not end.could_be_times for end in (one, other))
    return Kind.DATES not in (one.kind, other.kind) and (are_usual or one.shared_with(other) > 0)


def _names_edges(first: Column, second: Column, third: Column) -> bool:
    """A column such as "id" may also be the source, as in id,friend,age."""
    return first.never_repeats and _are_alike(second, third) and second.shared_with(third) >= first.shared_with(second)


def _are_alike(one: Column, other: Column) -> bool:
    """Whether they could draw on one set of names."""
    if one.shared_with(other) > 0 or Kind.EMPTY in (one.kind, other.kind):
        return True
    are_of_one_kind = one.kind is other.kind and one.kind in (Kind.WHOLE, Kind.TEXT)
    return are_of_one_kind and (other.could_be_times or not one.holds_times())


def _ends_among_unlike(table: Table, columns: list[Column]) -> Ends:
    """The first two are of different kinds, as in a bipartite graph; or else one of them is no end."""
    first = columns[0], columns[1]
    is_possible = all(end.kind in (Kind.WHOLE, Kind.TEXT) and not end.holds_times() for end in first)
    rivals = [pair for pair in combinations(columns[: 2 * WIDEST_PLAIN_LIST], 2) if _is_rival(*pair, is_possible)]
    are_names = len(rivals) == 1 and (rivals[0][0].kind is Kind.TEXT or _share_scattered_ids(*rivals[0]))
    if are_names and (table.has_header or len(columns) <= WIDEST_PLAIN_LIST):
        return rivals[0]
    is_plain = len(columns) == 2 or not table.has_header or all(titles.is_of_vertices(end.title) for end in first)
    if is_possible and is_plain and not rivals:
        return first

    candidates = [as_ends(table, ends) for ends in rivals[:_MOST_CANDIDATES]]
    if table.how.is_file and not rivals and all(column.is_numeric for column in columns[1:]):
        candidates.append(_AS_POINTS)
        if table.has_header and is_possible:
            candidates.insert(0, Candidate({"format": "matrix"}, "read the first row and column as labels"))
    cause = f"{first[0].name} and {first[1].name} do not look like the two ends of an edge"
    raise table.how.ask(cause, *candidates, as_ends(table, first))


def _is_rival(one: Column, other: Column, first_is_possible: bool) -> bool:
    """Small numbers recur in any two columns, so against a possible pair they count for nothing."""
    if one.kind is not other.kind or not _are_alike(one, other) or not _could_name_vertices(one, other):
        return False
    if one.kind is Kind.TEXT or not first_is_possible:
        return one.kind is Kind.WHOLE or one.shared_with(other) > 0 or other.place == one.place + 1
    return one.shared_with(other) > 0 and np.nanmax(other.values, initial=0) > _HIGHEST_RATING


def _share_scattered_ids(one: Column, other: Column) -> bool:
    """Two columns that each fill a range of numbers would share them by chance."""
    values = np.concatenate([one.values, other.values])
    is_scattered = one.kind is Kind.WHOLE and 2 * len(one.members | other.members) < np.ptp(values)
    return bool(is_scattered and one.shared_with(other) > 0.5)


def _rule_out_closer_pair(table: Table, columns: list[Column]) -> None:
    """For a table that is no plain list, such as one of subjects, relations and objects, or of times and two ids."""
    first = columns[0], columns[1]
    is_wide = not table.has_header and len(columns) > WIDEST_PLAIN_LIST
    has_more_text = first[0].kind is Kind.TEXT and any(column.kind is Kind.TEXT for column in columns[2:])
    leads = first[0].values
    may_be_times = len(first[0].members) > 2 and (np.diff(leads) >= 0).all() and leads[0] > first[1].values.max()
    has_evidence = table.height >= FEW_ROWS and (table.has_header or may_be_times)
    if first[0].shared_with(first[1]) > 0 or not (is_wide or has_more_text or has_evidence):
        return
    pairs = combinations(columns[: 2 * WIDEST_PLAIN_LIST], 2)
    least_share = 0 if has_more_text or is_wide else 0.5
    rivals = [(one, other) for one, other in pairs if one.shared_with(other) > least_share]
    if not rivals and not table.has_header and (is_wide or has_more_text):
        rivals = [(columns[0], columns[2])]
    if rivals:
        cause = f"{first[0].name} and {first[1].name} have no name in common, so they may not be the ends"
        raise table.how.ask(cause, *(as_ends(table, ends) for ends in [*rivals[:_MOST_CANDIDATES], first]))


def _rule_out_row_numbers(table: Table, columns: list[Column]) -> None:
    """A first column that counts up is an id, unless each vertex has one edge, as in a list of parents."""
    if len(columns) < 3 or table.height < LEAST_COUNTING_ROWS or not columns[0].counts_up:
        return
    first, second, third = columns[:3]
    if not (second.kind is third.kind is Kind.WHOLE) or np.isnan(second.values + third.values).any():
        return
    has_more_weights = len(columns) > 3 and columns[3].is_numeric and not columns[3].holds_times()
    if not (has_more_weights and _overlap(second, third) > 0) and not _is_likelier_numbered(first, second, third):
        return
    candidates = [as_ends(table, (second, third)), as_ends(table, (first, second))]
    if not table.has_header and table.how.is_file and _overlap(first, third) > 0.5:
        candidates.append(AS_ADJACENCY)
    raise table.how.ask(f"{first.name} may only number the rows", *candidates)


def _is_likelier_numbered(first: Column, second: Column, third: Column) -> bool:
    """Whether the second and third columns make better edges than the first and second."""
    is_numbered_path = (third.values == second.values + 1).all()
    if _is_regular_shape(first, second) and not is_numbered_path:
        return False
    if len(first.cells) < FEW_ROWS:
        lies_apart = _overlap(first, second) == 0 or first.values[-1] > max(second.values.max(), third.values.max())
        has_loops = (second.values == third.values).any()
        return lies_apart and not has_loops and second.shared_with(third) > max(first.shared_with(second), 1 / 3)
    is_sorted_by_second = (np.diff(second.values) >= 0).all() and third.values.max() >= second.values.max()
    return bool(is_sorted_by_second or _overlap(second, third) > 0.5)


def _is_regular_shape(sources: Column, targets: Column) -> bool:
    """For the edges of a path, a mesh, a star, or a tree that lists each vertex's parent below any root."""
    steps = (targets.values - sources.values)[:-1]  # the last edge may close a ring
    is_path_or_mesh = steps[0] != 0 and (steps == steps[0]).all()
    is_tree = (targets.values < sources.values)[1:].all() and targets.values.min() >= sources.values[0] - 1
    is_star = len(targets.members) == 1 and targets.members.isdisjoint(sources.members)
    return bool(is_path_or_mesh or is_tree or is_star)


def _overlap(one: Column, other: Column) -> float:
    """The share of their ranges that both cover."""
    lows = one.values.min(), other.values.min()
    highs = one.values.max(), other.values.max()
    return float(max(min(highs) - max(lows) + 1, 0) / (max(highs) - min(lows) + 1))
