"""Files of every format are recognised, and read as the graphs that they hold."""

import gzip

import numpy as np
import pytest
import scipy.sparse
from judging import edges_of
from sample_files import RING, RING_ROWS, SAMPLES_BY_KIND, saved

import mpigraph as mg

SAMPLES = [
    pytest.param(sample, id=f"{kind}: {sample.name}") for kind, samples in SAMPLES_BY_KIND.items() for sample in samples
]


def ring_matrix(dtype):
    return np.array([row.split() for row in RING_ROWS], dtype)


@pytest.mark.parametrize("sample", SAMPLES)
def test_a_sample_is_read_without_options(sample, write, chunks):
    graph = mg.read(write(sample.name, sample.content))
    assert edges_of(graph) == sample.edges
    assert graph.directed == sample.directed


@pytest.mark.parametrize("dtype", ["<f8", ">f4", "f2", "i1", ">u8", np.longdouble])
@pytest.mark.parametrize("order", "CF")
def test_npy_is_read_in_any_type_and_order(dtype, order, write, any_comm):
    content = saved(np.save, ring_matrix(float).astype(dtype, order=order))
    path = write("m.npy.gz", gzip.compress(content))
    assert edges_of(mg.read(path, comm=any_comm)) == RING


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "dia", "bsr"])
def test_npz_is_read_in_any_layout(layout, write):
    matrix = scipy.sparse.csr_array(ring_matrix(int)).asformat(layout)
    path = write("m", saved(scipy.sparse.save_npz, matrix))
    assert edges_of(mg.read(path)) == RING
