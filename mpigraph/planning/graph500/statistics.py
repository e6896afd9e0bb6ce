"""The specification's output keys, for one kind of search."""

import numpy as np

from mpigraph.arrays import Array

_QUARTILES = ("min", "firstquartile", "median", "thirdquartile", "max")


def statistics(search: str, seconds: Array, edges: Array) -> dict[str, float]:
    """TEPS are traversed edges a second. Being rates, they get a harmonic mean, with Norris's standard deviation."""
    rates = edges / seconds
    degrees_of_freedom = max(len(rates) - 1, 1)
    keys: dict[str, float] = {}
    for name, values in (("time", seconds), ("nedge", edges)):
        keys |= _quartiles(name, values)
        keys[f"mean_{name}"] = values.mean()
        keys[f"stddev_{name}"] = np.sqrt(((values - values.mean()) ** 2).sum() / degrees_of_freedom)
    keys |= _quartiles("TEPS", rates)
    mean = keys["harmonic_mean_TEPS"] = 1 / (1 / rates).mean()
    keys["harmonic_stddev_TEPS"] = mean**2 * np.sqrt(((1 / rates - 1 / mean) ** 2).sum()) / degrees_of_freedom
    return {f"{search}_{key}": float(value) for key, value in keys.items()}


def _quartiles(name: str, values: Array) -> dict[str, float]:
    levels = np.quantile(values, np.linspace(0, 1, len(_QUARTILES)), method="midpoint")
    return {f"{quartile}_{name}": level for quartile, level in zip(_QUARTILES, levels, strict=True)}
