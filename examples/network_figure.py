"""Draws the degrees and the communities in a table from `measure`:  python examples/network_figure.py TABLE FIGURE"""

import sys

import pandas as pd
from matplotlib.figure import Figure

table = pd.read_csv(sys.argv[1])
figure = Figure(figsize=(8, 3), dpi=110, layout="constrained")
degrees, clustering, sizes = figure.subplots(1, 3)

share_from = table["degree"].value_counts(normalize=True).sort_index(ascending=False).cumsum()
degrees.loglog(share_from, ".")
degrees.set(xlabel="degree", ylabel="share with at least that degree")

clustering.semilogx(table.groupby("degree")["clustering"].mean(), ".")
clustering.set(xlabel="degree", ylabel="mean clustering")

by_size = table["community"].value_counts().to_numpy()
sizes.semilogy(range(1, len(by_size) + 1), by_size, ".")
sizes.set(xlabel="communities, by size", ylabel="vertices")

figure.savefig(sys.argv[2])
