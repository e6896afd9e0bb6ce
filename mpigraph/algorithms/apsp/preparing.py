"""From a scope to a problem that is ready to solve: the side that it is searched from, its method, its checkpoint."""

from typing import NamedTuple

from mpigraph.algorithms.apsp import METHODS
from mpigraph.algorithms.apsp.choice import FINDS_ALL_PAIRS, auto_method, is_scope_worth_turning
from mpigraph.algorithms.apsp.problem import Problem
from mpigraph.algorithms.apsp.rows.checkpoint_interface import CheckpointOptions
from mpigraph.algorithms.apsp.rows.table import ForwardTable
from mpigraph.algorithms.apsp.scope import Scope
from mpigraph.errors import InputError
from mpigraph.graph.graph import Graph
from mpigraph.graph.zones import Split


class Approach(NamedTuple):
    """What the caller has said about how to compute."""

    method: str
    group_size: int | None
    saving: CheckpointOptions
    may_turn: bool  # the reversed graph may be searched from the targets
    needs_matrix: bool = False  # whose rows have an entry for each unreachable target too


class Prepared(NamedTuple):
    problem: Problem
    method: str
    is_turned: bool


class _Search(NamedTuple):
    scope: Scope  # as the user sees it
    is_turned: bool

    @property
    def searched_scope(self) -> Scope:
        return self.scope.turned() if self.is_turned else self.scope

    def problem(self, graph: Graph, approach: Approach) -> Problem:
        return Problem(graph.reversed() if self.is_turned else graph, self.searched_scope, approach.group_size)

    def saving(self, approach: Approach) -> CheckpointOptions:
        """Rows from the targets say nothing by themselves, so they are saved whole."""
        return approach.saving._replace(purpose="rows") if self.is_turned else approach.saving


def check_method(method: str, group_size: int | None) -> None:
    """Refuse bad arguments before any work is done."""
    METHODS.require_known(method)
    if group_size is None:
        return
    is_a_count = isinstance(group_size, int) and group_size > 0
    if not is_a_count or method != "dijkstra-parallel":
        raise InputError("--group-size is a number of ranks, for --method dijkstra-parallel. Mend it or leave it out")


def prepare(graph: Graph, scope: Scope, approach: Approach) -> Prepared:
    """`scope` has the limit as the user gave it. A checkpoint goes on as it has begun. Collective."""
    begun = _begun_search(graph, scope, approach)
    if begun is None:
        search, problem, method = _fresh_start(graph, scope.with_ties(graph), approach)
    else:
        search, problem, method = begun, begun.problem(graph, approach), approach.method
    if approach.saving.folder is not None:
        from mpigraph.algorithms.apsp.rows.checkpoints import FolderCheckpoints

        checkpoints = problem.checkpoints = FolderCheckpoints(problem, search.saving(approach))
        method = METHODS.choose(method, lambda: checkpoints.method or _auto_method(problem))
        checkpoints.commit_to(method)
    return Prepared(problem, method, search.is_turned)


def table_by_auto(graph: Graph, scope: Scope) -> ForwardTable:
    """For other problems: the rows from the sources, by the quickest method and without a checkpoint. Collective."""
    approach = Approach("auto", None, CheckpointOptions(None, 0, "rows"), may_turn=False)
    problem, method, _ = prepare(graph, scope, approach)
    return ForwardTable(problem, METHODS[method](problem))


def _fresh_start(graph: Graph, scope: Scope, approach: Approach) -> tuple[_Search, Problem, str]:
    is_turned = approach.may_turn and approach.method not in FINDS_ALL_PAIRS and is_scope_worth_turning(scope)
    search = _Search(scope, is_turned)
    problem = search.problem(graph, approach)
    if not approach.needs_matrix and approach.method in ("auto", "dijkstra"):
        problem.skip_unreached()
    method = METHODS.choose(approach.method, lambda: _auto_method(problem))
    if is_turned and method in FINDS_ALL_PAIRS:  # so that it adds its floats as it does when it is asked for by name
        return _fresh_start(graph, scope, approach._replace(method=method))
    return search, problem, method


def _auto_method(problem: Problem) -> str:
    if problem.scope.along is None:
        return auto_method(problem)
    from mpigraph.algorithms.apsp.tracing.choice import auto_tracer

    return auto_tracer(problem)


def _begun_search(graph: Graph, scope: Scope, approach: Approach) -> _Search | None:
    """The way of searching that the folder's checkpoint was made by, if it has one for this scope."""
    if approach.saving.folder is None:
        return None
    from mpigraph.algorithms.apsp.rows.checkpoints import saved_task, task_of

    saved = saved_task(graph.team, approach.saving.folder)
    with_ties = scope.with_ties(graph)
    directions = (False, True) if approach.may_turn and scope.targets is not None else (False,)
    scopes = with_ties, scope, scope.only_reached()
    for search in (_Search(each, is_turned) for each in scopes for is_turned in directions):
        if saved == task_of(search.searched_scope.in_split(Split(graph)), search.saving(approach)):
            if scope.limit is not None and search.scope.limit != with_ties.limit:
                remedy = "empty the folder to count lengths that only rounding has put beyond it"
                graph.team.note(f"the checkpoint keeps to the exact limit that it was begun with; {remedy}")
            return search
    return None
