"""What the titles of columns and the names of attributes say."""

import re
from collections.abc import Callable, Sequence
from itertools import product

# Words in which the titles of an edge's source and target differ. Those of an earlier group are the surer sign.
_SURE_ROLES = [
    *(("source", target) for target in ("target", "destination", "dest")),
    *(("src", target) for target in ("dst", "dest", "tgt", "trg")),
]
_USUAL_ROLES = [("from", "to"), ("origin", "destination"), ("origin", "dest"), ("parent", "child")]
_USUAL_ROLES += [("sender", "receiver"), ("start", "end"), ("init", "term")]
# These also stand in other words, such as OREB and DREB, so they only say which way round the first columns are.
_SHORT_ROLES = [*product(("origin", "orig", "org"), ("destination", "dest", "dst")), ("o", "d")]
_TWINS = [("1", "2"), ("a", "b"), ("0", "1"), ("i", "j"), ("u", "v"), ("left", "right")]
_BARE_TWINS = [("u", "v"), ("i", "j"), ("left", "right"), ("head", "tail"), ("tail", "head"), ("subject", "object")]

_ID_WORDS = ("id", "index", "idx", "key", "no", "nr", "number", "code")
_EDGE_WORDS = ("edge", "link", "arc", "row", "fid", "gid", "eid", "edgeid", "linkid", "objectid", "osmid")
_TIME_WORDS = ("timestamp", "date", "datetime", "year", "at")
_MAYBE_TIME_WORDS = ("time", "t", "ts", "day", "epoch", "unixtime")
_CLASS_WORDS = ("type", "label", "class", "category", "cluster", "group", "target")
_NAME_WORDS = ("name", "label", "point", "node", "vertex")

# What the vertices of a table are, where it says so in place of "source" and "target".
_KINDS_OF_VERTEX = re.compile(
    "(node|vertex|head|tail|subject|object|entity|item|user|person|people|friend|follower|followee|followed|member"
    "|employee|manager|boss|customer|product|buyer|seller|supplier|author|coauthor|paper|citing|cited|actor|movie|film"
    "|artist|character|player|team|winner|loser|student|teacher|course|company|companie|account|city|citie|town|place"
    "|country|countrie|exporter|importer|station|stop|airport|zone|taz|centroid|page|url|domain|host|word|term|tag|hashtag|package"
    "|dependency|task|predecessor|successor|neighbou?r|ego|alter|gene|protein|drug|disease|compound|chemical|regulator"
    "|tf|ligand|receptor|interactor|bait|prey|predator|species|plant|pollinator|caller|callee|recipient"
    "|giver|taker|lender|borrower|owner|partner|contact|mentor|advisor|spouse)s?"
)

AXES = {
    "latitude": re.compile("lat|latitude"),
    "longitude": re.compile("lon|lng|long|longitude"),
    "x": re.compile("x|xcoord|easting"),
    "y": re.compile("y|ycoord|northing"),
    "z": re.compile("z|zcoord"),
}


def words_of(title: str) -> list[str]:
    """In lower case, and without a unit in brackets: "FromNode2 (id)" has from, node and 2."""
    bare = re.sub(r"\(.*\)|\[.*\]", "", title)
    return [word.casefold() for word in re.findall(r"[0-9]+|[A-Z]+(?![a-z])|[A-Z]?[^\W0-9_A-Z]+", bare)]


def plain(title: str) -> str:
    return "".join(words_of(title))


def _ends_in(title: str, last_words: Sequence[str]) -> bool:
    return any(word in last_words for word in words_of(title)[-1:])


def _titled(pattern: str) -> Callable[[str], bool]:
    return lambda title: re.fullmatch(pattern, plain(title)) is not None


is_weight = _titled("weights?|wt?|edgeweight")
is_cost = _titled("cost|distance|dist|length|len|value")
is_amount = _titled("(n|num|total)?(trips|demand)")
is_reverse_cost = _titled("(rev|reverse|back|backward)(cost|weight)|rcost|cost(rev|reverse)")
is_one_way = _titled("(is)?(directed|oneway)|dirflag")
is_two_way = _titled("(is)?(undirected|twoway|bidirectional)")
is_row_number = _titled("|unnamed0|indexlevel0")  # of the index that pandas writes beside a table
is_row_id = _titled("index|row|fid|gid|objectid")  # as pandas and GIS programs add it


def is_weight_or_cost(title: str) -> bool:
    return is_weight(title) or is_cost(title)


def is_direction(title: str) -> bool:
    return is_one_way(title) or is_two_way(title) or plain(title) in ("direction", "dir")


def is_id(title: str) -> bool:
    """The title stop_I, of public transport networks, has i for index."""
    return _ends_in(title, _ID_WORDS) or plain(title) in _EDGE_WORDS or words_of(title)[1:] == ["i"]


def is_edge_id(title: str) -> bool:
    return bool(plain(title)) and all(word in _ID_WORDS + _EDGE_WORDS for word in words_of(title))


def is_time(title: str, *, surely: bool = True) -> bool:
    """A plain "time" may also be how long an edge takes."""
    return _ends_in(title, _TIME_WORDS if surely else _TIME_WORDS + _MAYBE_TIME_WORDS)


def is_class(title: str) -> bool:
    return _ends_in(title, _CLASS_WORDS)


def is_name(title: str) -> bool:
    return _ends_in(title, _NAME_WORDS)


def is_of_vertices(title: str) -> bool:
    """Such as "gene", "user_id" or "Airport name"."""
    return is_id(title) or is_name(title) or _KINDS_OF_VERTEX.fullmatch(plain(title).rstrip("0123456789")) is not None


def axis_of(title: str) -> str | None:
    """The coordinate that a title such as "stop_lat" or "x_coord" stands for."""
    words = [word for word in words_of(title) if word not in ("coord", "coordinate", "deg", "degrees", "dd", "m", "km")]
    return next((axis for axis, pattern in AXES.items() if words and pattern.fullmatch(words[-1])), None)


def titled_ends(titles: Sequence[str], *, surely: bool = False) -> list[list[tuple[int, int]]]:
    """The pairs of columns that are titled as a source and a target, by how sure a sign that is.

    Each item holds one pair for each way of titling them. `surely` leaves out twins such as v1 and v2, which may as
    well be the names of two vertices.
    """
    stems = {place: _stem(title) for place, title in enumerate(titles) if _may_be_end(title)}
    by_roles = [[_first_with_roles(stems, roles) for roles in group] for group in (_SURE_ROLES, _USUAL_ROLES)]
    if not surely:
        twins = _twins({place: titles[place] for place in stems})
        of_vertices = [pair for pair in twins if is_of_vertices(titles[pair[0]])]
        if of_vertices:  # beside which "start" and "end" are times
            by_roles[-1] = [pair for pair in by_roles[-1] if pair and plain(titles[pair[0]]) != "start"]
        by_roles[-1] += (of_vertices or twins)[:1]
        leading = dict([(place, stem) for place, stem in stems.items() if not is_row_number(titles[place])][:2])
        by_roles.append([_first_with_roles(leading, roles) for roles in _SHORT_ROLES])
    groups = [[pair for pair in dict.fromkeys(group) if pair is not None] for group in by_roles]
    return [group for group in groups if group]


def _may_be_end(title: str) -> bool:
    """Pairs such as start_time and end_time, or from_lat and to_lat, name no vertices."""
    return not (title.isdigit() or is_time(title, surely=False) or axis_of(title))


def _stem(title: str) -> str:
    """Without the words that only say "vertex": FromNodeId becomes "from"."""
    return re.sub("node|vertex|^id|(id)?(name)?$", "", plain(title))


def _first_with_roles(stems: dict[int, str], roles: tuple[str, str]) -> tuple[int, int] | None:
    """Bare roles come before such as from_station and to_station, or city_src and city_dst."""
    source, target = roles
    first_places = {stem: place for place, stem in reversed(stems.items())}
    pairs = []
    for place, stem in stems.items():
        before, role, after = stem.partition(source)
        if role and not (before and after) and before + target + after in first_places:
            pairs.append((len(before + after), place, first_places[before + target + after]))
    return min(pairs)[1:] if pairs else None


def _twins(titles: dict[int, str]) -> list[tuple[int, int]]:
    """Such as stop_a and stop_b. A bare a and b are more often two vertices.

    Each title's twin is looked up, as a matrix has too many labels to compare all pairs.
    """
    words_at = {place: tuple(words_of(title)) for place, title in titles.items()}
    first_places = {words: place for place, words in reversed(words_at.items())}
    pairs = []
    for place, words in words_at.items():
        for (at, word), (ours, theirs) in product(enumerate(words), _TWINS if len(words) > 1 else _BARE_TWINS):
            if word == ours:
                pairs.append((place, first_places.get((*words[:at], theirs, *words[at + 1 :]), -1)))
    return sorted((one, other) for one, other in pairs if one < other)
