"""What to ask SLURM for, given the prediction of a run."""

import math
from typing import Any

from mpigraph.parallel.memory import USABLE

# Margins for the errors of a prediction, by rule of thumb.
_TIME_MARGIN = 1.5
_SPARE_MINUTES = 2
_MEMORY_MARGIN = 1.2


def sbatch_lines(prediction: dict[str, Any], ranks_per_node: int | None) -> list[str]:
    ranks = prediction["ranks"]
    # A run takes only the USABLE share of what its job is given.
    mebibytes = math.ceil(_MEMORY_MARGIN * prediction["peak_memory"] / USABLE / 2**20)
    seconds = sum(prediction["seconds"].values())
    minutes = math.ceil(_TIME_MARGIN * seconds / 60) + _SPARE_MINUTES

    options = [f"ntasks={ranks}"]
    if ranks_per_node:
        options.append(f"nodes={-(-ranks // ranks_per_node)}")
    options.append(f"mem-per-cpu={mebibytes}M")
    options.append(f"time={_time_limit(minutes)}")
    return [f"#SBATCH --{option}" for option in options]


def _time_limit(minutes: int) -> str:
    hours, minutes = divmod(minutes, 60)
    days, hours = divmod(hours, 24)
    return f"{days}-{hours:02}:{minutes:02}:00"
