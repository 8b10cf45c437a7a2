"""With `copy=False`, arrays cross the border in place, and nothing that happens later changes what was shared."""

import gc
import pickle

import blastoff as gb
import numpy as np
import pytest
import scipy.sparse
from numpy.testing import assert_array_equal

DTYPES = [np.bool_, np.int8, np.uint16, np.int32, np.int64, np.float32, np.float64]


def numbers(dtype, *shape):
    return (np.random.default_rng(1).integers(0, 5, shape) * 3).astype(dtype)


def sparse(dtype, index=np.int32):
    rows = scipy.sparse.csr_array(numbers(dtype, 60, 50) * (numbers(np.int8, 50, 60).T == 3))
    return scipy.sparse.csr_array((rows.data, rows.indices.astype(index), rows.indptr.astype(index)), rows.shape)


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("order", "CF")
def test_an_array_goes_in_and_out_in_place(dtype, order):
    array = np.asarray(numbers(dtype, 40, 30), order=order)
    view = gb.Matrix(array, copy=False).to_numpy(copy=False)
    assert np.shares_memory(view, array) and not view.flags.writeable
    assert_array_equal(view, array, strict=True)


@pytest.mark.parametrize("dtype", DTYPES)
def test_a_vector_goes_in_and_out_in_place(dtype):
    array = numbers(dtype, 100)
    vector = gb.Vector(array, copy=False)
    assert np.shares_memory(vector.to_numpy(copy=False), array)
    assert gb.reduce(vector.astype(int)) == array.sum()


@pytest.mark.parametrize("dtype", DTYPES[1:])
@pytest.mark.parametrize("index", [np.int32, np.int64])
def test_compressed_rows_go_in_and_out_in_place(dtype, index):
    rows, block = sparse(dtype, index), numbers(np.float64, 50, 9)
    matrix = gb.Matrix(rows, copy=False)
    view = matrix.to_scipy(copy=False)
    assert np.shares_memory(view.data, rows.data) and np.shares_memory(view.indices, rows.indices)
    assert not view.data.flags.writeable
    assert_array_equal((matrix.astype(float) @ gb.Matrix(block)).to_numpy(), rows @ block)
    assert_array_equal(
        (matrix.T.astype(float) @ matrix.astype(float)).to_numpy(), (rows.T.astype(float) @ rows).toarray()
    )
    assert_array_equal((matrix * gb.Matrix(rows)).to_numpy(), (rows * rows).toarray())


def test_the_default_copies():
    array, rows = numbers(np.float64, 40, 30), sparse(np.float64)
    dense, compressed, before = gb.Matrix(array), gb.Matrix(rows), (array.copy(), rows.toarray())
    array += 1
    rows.data += 1
    dense.to_numpy()[:] = -1
    compressed.to_scipy().data[:] = -1
    assert_array_equal(dense.to_numpy(), before[0])
    assert_array_equal(compressed.to_numpy(), before[1])


@pytest.mark.parametrize("shape", [(100,), (40, 30)])
def test_no_later_statement_changes_what_is_shared(shape):
    array = numbers(np.float64, *shape)
    container, before = (gb.Vector, gb.Matrix)[len(shape) - 1](array, copy=False), array.copy()
    container += container
    view = container.to_numpy(copy=False)
    container += container
    container[(3,) * len(shape) if len(shape) > 1 else 3] = -1
    assert container.to_numpy().min() == -1
    del container
    gc.collect()
    assert_array_equal(array, before)
    assert_array_equal(view, 2 * before)


def test_no_later_statement_changes_shared_rows():
    rows = sparse(np.float64)
    matrix, before = gb.Matrix(rows, copy=False), rows.toarray()
    matrix[None] = matrix * 2
    view = matrix.to_scipy(copy=False)
    matrix[None] = matrix * 2
    matrix[0, 0] = -1
    assert matrix[0, 0] == -1
    assert_array_equal(rows.toarray(), before)
    assert_array_equal(view.toarray(), 2 * before)


def test_an_array_is_read_only_while_it_is_lent():
    array = numbers(np.float64, 40, 30)
    first, second = gb.Matrix(array, copy=False), gb.Matrix(array, copy=False)
    del first
    with pytest.raises(ValueError, match="read-only"):
        array[0, 0] = 1
    assert pickle.loads(pickle.dumps(second)).equals(second)
    del second
    array[0, 0] = 1


def test_another_layout_is_copied():
    array = numbers(np.float64, 40, 30)
    for other in (array[::2, ::3], array.astype(">f8")):
        assert_array_equal(gb.Matrix(other, copy=False).to_numpy(), other)
    unsorted = scipy.sparse.csr_array(([1.0, 2.0, 4.0], [2, 0, 2], [0, 3]), (1, 3))
    assert gb.Matrix(unsorted, copy=False).to_list() == [[2, None, 5]]
    assert unsorted.indices.tolist() == [2, 0, 2]


@pytest.mark.parametrize("dtype", DTYPES[1:])
def test_results_keep_their_own_width(dtype):
    block = gb.Matrix(numbers(dtype, 64, 64))
    doubled = block + block
    view = doubled.to_numpy(copy=False)
    assert np.shares_memory(view, doubled.to_numpy(copy=False))
    assert_array_equal(view, 2 * numbers(dtype, 64, 64), strict=True)
