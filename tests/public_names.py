"""The functions, classes and methods that users are told of."""

import mpigraph as mg


def stand_ins():
    return [item for name, item in vars(mg.csgraph).items() if name[0] != "_" and "compat" in item.__module__]


def documented():
    from mpigraph.algorithms.apsp.long_table import LongTable
    from mpigraph.algorithms.apsp.result import AllPairs
    from mpigraph.algorithms.common.search import ShortestPaths
    from mpigraph.algorithms.mst.solve import Forest
    from mpigraph.programs.solve import Fields

    named = [getattr(mg, name) for name in mg.__all__ if not name.endswith("Error") and name != "csgraph"]
    methods = [mg.Result.verify, mg.Result.save, mg.Result.to_table, mg.Result.clear_checkpoint]
    methods += [AllPairs.path, AllPairs.save, AllPairs.to_pandas, LongTable.save, Forest.linkage, Fields.total]
    methods += [ShortestPaths.path, ShortestPaths.distance_of]
    return named + methods + stand_ins()
