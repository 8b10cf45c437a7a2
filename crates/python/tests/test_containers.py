"""Making containers, looking at them, and the errors of wrong statements."""

import copy
import pickle
from typing import Any

import blastoff as gb
import networkx as nx
import numpy as np
import pytest
import scipy.sparse

DTYPES = ["bool", "int8", "int16", "int32", "int64", "uint8", "uint16", "uint32", "uint64", "float32", "float64"]
_: Any = None  # an absent entry


def test_an_absent_entry_is_not_a_zero() -> None:
    v = gb.Vector(([0, 5], [1, 3]), shape=(5,))
    assert (v.nvals, v.shape, v.dtype.name, v.to_list()) == (2, (5,), "int64", [_, 0, _, 5, _])
    assert (v[0], v[1], v[-2]) == (None, 0, 5)
    assert gb.Vector([0, 1, 0]).nvals == 3
    assert gb.Vector([0, 1, 0], absent=0).to_list() == [_, 1, _]
    assert gb.Vector(np.ma.array([1.5, 2], mask=[True, False])).to_list() == [_, 2]


@pytest.mark.parametrize("dtype", DTYPES)
def test_extreme_values_survive(dtype: str) -> None:
    limits = np.finfo(dtype) if "float" in dtype else np.iinfo("uint8" if dtype == "bool" else dtype)
    array = np.array([[limits.min, 0], [1, limits.max]], dtype)
    matrix = gb.Matrix(array)
    for same in matrix, pickle.loads(pickle.dumps(matrix)), copy.deepcopy(matrix), gb.Matrix(matrix.to_scipy()):
        assert (same.dtype, same.nvals) == (dtype, 4)
        np.testing.assert_array_equal(np.asarray(same), array, strict=True)
    assert matrix[1, 1] == array[1, 1]
    assert gb.reduce(gb.MaxMonoid, matrix).to_list() == array.max(1).tolist()


@pytest.mark.parametrize(
    ("a", "b", "common"),
    [
        ("bool", "bool", "bool"),
        ("int8", "int8", "int8"),
        ("int8", "uint16", "int32"),
        ("int32", "uint32", "uint32"),
        ("uint32", "int64", "int64"),
        ("int64", "uint64", "uint64"),
        ("int64", "float32", "float32"),
        ("float32", "float64", "float64"),
    ],
)
def test_types_are_promoted_as_in_cpp(a: str, b: str, common: str) -> None:
    x, y = gb.Matrix([[1]], dtype=a), gb.Matrix([[1]], dtype=b)
    assert [(z.dtype, z[0, 0]) for z in (x * y, y @ x)] == [(common, 1)] * 2
    assert (x + y).dtype == common


def test_scipy_indices_may_be_unsorted_and_repeated() -> None:
    sparse = scipy.sparse.csr_matrix(([1, 2, 4, 0], [2, 0, 2, 1], [0, 3, 4]), shape=(2, 3))
    assert gb.Matrix(sparse).to_list() == [[2, _, 5], [_, 0, _]]
    assert sparse.indices.tolist() == [2, 0, 2, 1]
    assert gb.Vector(sparse[0]).to_list() == [2, _, 5]
    assert gb.Matrix(scipy.sparse.diags([1.0, 2.0], [0, 1], shape=(2, 2))).to_list() == [[1, 2], [_, 1]]
    assert gb.Vector(([1, 1, 1], [2, 0, 2])).to_list() == [1, _, 2]


def test_networkx_keeps_its_names() -> None:
    graph = nx.DiGraph([("a", "b", {"weight": 2.5}), ("b", ("c", 1))])
    matrix = gb.Matrix(graph)
    assert matrix.to_list() == [[_, 2.5, _], [_, _, 1], [_, _, _]]
    assert list(matrix.to_networkx().edges(data="weight")) == [("a", "b", 2.5), ("b", ("c", 1), 1)]
    assert gb.reduce(matrix, axis=0).to_dict() == {"b": 2.5, ("c", 1): 1}
    assert gb.Vector([7, 8, 9]).to_dict(graph) == {"a": 7, "b": 8, ("c", 1): 9}
    assert pickle.loads(pickle.dumps(matrix)).nodes == matrix.nodes
    assert gb.Matrix(nx.Graph([(0, 0), (0, 1)])).to_list() == [[1, 1], [1, _]]
    assert gb.Matrix(nx.Graph()).shape == (0, 0)
    assert (gb.Vector([1, 1, 1]) @ (matrix @ gb.Matrix([[1], [1], [1]]))).to_dict() == {0: 3.5}


def test_lists_keep_absent_entries_and_large_integers() -> None:
    assert gb.Matrix([[1, _], [_, 0]]).to_list() == [[1, _], [_, 0]]
    for data, dtype in ([_, True], "bool"), ([_, 2], "int64"), ([2**63 + 1, 1], "uint64"), ([2**70, 0.5], "float64"):
        assert (gb.Vector(data).to_list(), gb.Vector(data).dtype.name) == (data, dtype)
    assert gb.Vector([0.5, 0], dtype=int, absent=0).to_list() == [0, _]
    assert gb.Vector([2**60 + 1, np.inf], dtype=int, absent=np.inf).to_list() == [2**60 + 1, _]
    assert gb.Vector([_, _], dtype=int).nvals == 0


def test_a_vector_from_a_dictionary_a_row_or_a_column() -> None:
    assert gb.Vector({2: 1.5}, shape=4).to_list() == [_, _, 1.5, _]
    assert gb.Vector(gb.Matrix([[1, _]])).T.to_list() == gb.Vector(gb.Matrix([[1], [_]])).to_list() == [1, _]


def test_names_can_be_given_and_survive_whole_rows_and_columns() -> None:
    graph = nx.DiGraph([("a", "b"), ("b", "c")])
    matrix = gb.Matrix(graph, nodes="cba")
    assert matrix.to_list() == [[_, _, _], [1, _, _], [_, 1, _]]
    assert (gb.Vector({"a": 5}, nodes=matrix) @ matrix).to_dict() == {"b": 5}
    assert (matrix[1, :].to_dict(), matrix[:, 1].to_dict(), matrix[::-1, 1].nodes) == ({"c": 1}, {"a": 1}, tuple("abc"))
    assert gb.Vector(nodes=graph, dtype=int).shape == (3,)


def test_subtraction_and_division_ignore_the_operators_in_force() -> None:
    u, v = gb.Vector([6, _, 1], dtype="uint8"), gb.Vector([4, 5, _])
    with gb.MinPlusSemiring:
        results = u - v, u / v, v - 1, 1 - v, v / 2, 2 / v, abs(u - v), gb.Vector([False]) - gb.Vector([True])
    wanted = [2, -5, 1], [1.5, _, _], [3, 4, _], [-3, -4, _], [2, 2.5, _], [0.5, 0.4, _], [2, 5, 1], [-1]
    assert tuple(result.to_list() for result in results) == wanted


def test_augmented_assignments_change_the_container_itself() -> None:
    same = v = gb.Vector([1.0, 2])
    before = v.copy()
    v *= 6
    v -= before
    v /= 5
    v @= gb.Matrix([[0, 1], [1, 0]])
    assert (same is v, v.to_list(), before.to_list()) == (True, [2, 1], [1, 2])


def test_a_mask_can_pick_entries_to_copy_or_delete() -> None:
    v, w, mask = gb.Vector([1, 2, 3]), gb.Vector([7, 8, 9]), gb.Vector([1, 0, _])
    w[None] = v[~mask]
    with gb.Replace:
        del v[mask]
    assert (w.to_list(), v.to_list()) == ([_, 2, 3], [_, 2, 3])


def test_a_number_in_a_vast_block_costs_only_what_the_mask_does() -> None:
    n = 10**6
    mask, c = gb.Matrix((1, ([0, 5, n - 1], [1, 2, 3])), shape=(n, n)), gb.Matrix(shape=(n, n))
    c[mask][:-1, :] = 2
    assert (c.nvals, c[0, 1], c[5, 2]) == (2, 2, 2)


def test_subscripts() -> None:
    a = gb.Matrix([[1, 2, 3], [4, 5, 6]])
    assert (a[1, :].to_list(), a[:, -1].to_list(), a[[1, 1], ::2].to_list()) == ([4, 5, 6], [3, 6], [[4, 6], [4, 6]])
    a[0, 1:] = gb.Vector(([9], [1]))
    a[:, 0] = 0
    del a[1, 1]
    a[0, 1] = 7
    assert a.to_list() == [[0, 7, 9], [0, _, 6]]
    assert a.T.to_list() == [[0, 0], [7, _], [9, 6]]
    a[1, 1] = 8
    assert a.T.to_list() == [[0, 0], [7, 8], [9, 6]]
    turned = a.T
    turned[2, 0] = -1
    del a[:, :2]
    assert (a.to_list(), turned[2, :].to_list()) == ([[_, _, 9], [_, _, 6]], [-1, 6])
    assert a[0:0, :].shape == (0, 3)


def test_a_written_zero_is_false_in_a_mask() -> None:
    mask, x = gb.Vector([1, 1, 1]), gb.Vector(shape=3, dtype=int)
    mask[1] = 0
    x[mask] = 4
    assert x.to_list() == [4, _, 4]
    x[mask.structure] = 5
    assert x.to_list() == [5, 5, 5]


def test_shapes_may_be_empty_or_vast() -> None:
    none = gb.Matrix(shape=(0, 3))
    assert ((none.T @ none).nvals, (none @ none.T).to_list(), gb.reduce(none)) == (0, [], 0)
    n = 1 << 33
    vast = gb.Matrix(([2, 3], ([1, n - 1], [n - 1, 5])), shape=(n, n))
    assert [each.tolist() for each in (vast @ vast).to_coordinates()[1]] == [[1], [5]]


def test_equals() -> None:
    v = gb.Vector(([0, 2], [0, 1]), shape=3)
    assert v.equals(v.astype(float))
    assert not any(map(v.equals, [v + 1, gb.Vector([0, 2, 0]), gb.Vector(([0, 2], [2, 1])), v[:2]]))


def test_display() -> None:
    matrix = gb.Matrix(([1.5, 0], ([0, 1], [1, 1])))
    assert repr(matrix).splitlines() == [
        "Matrix(shape=(2, 2), dtype=float64, nvals=2)",
        "   0    1",
        "0  ·  1.5",
        "1  ·    0",
    ]
    assert repr(gb.Vector(range(1000))).endswith("8  9  …")
    assert "<th>&lt;b&gt;</th>" in gb.Matrix(nx.Graph([("a", "<b>")]))._repr_html_()


@pytest.mark.parametrize(
    ("statement", "error", "message"),
    [
        ("A @ A", ValueError, r"\(2, 3\) and \(2, 3\)"),
        ("A + A.T", ValueError, "entry by entry"),
        ("A * v", ValueError, "entry by entry"),
        ("A[None] = A.T", ValueError, "cannot assign shape"),
        ("A[v] = A", ValueError, "mask of shape"),
        ("A[A, 1] = A", TypeError, "True, False or Replace"),
        ("A[0, :] = v[:2]", ValueError, "cannot assign shape"),
        ("A[2, 0]", IndexError, "index 2"),
        ("A[0]", IndexError, "two subscripts"),
        ("v[[0, -4]]", IndexError, "index -4"),
        ("v[[0, 3]] = 1", IndexError, "index 3"),
        ("v[0.5]", TypeError, "indices must be"),
        ("v['ann']", TypeError, "to_dict"),
        ("A[:, v]", TypeError, "no list of indices"),
        ("v *= 0.5", TypeError, "astype"),
        ("v @= v", ValueError, "a number"),
        ("v @= A.T", ValueError, "cannot assign shape"),
        ("A - v", ValueError, "entry by entry"),
        ("gb.Vector([2**63, -1])", OverflowError, "-1"),
        ("gb.Vector([2**64])", OverflowError, "too large"),
        ("gb.Vector([None, 'a'])", TypeError, "not str"),
        ("gb.Vector(iter([1]))", TypeError, "list_iterator"),
        ("gb.Vector([1, 2], nodes='abc')", ValueError, "3 names"),
        ("gb.Vector({'z': 1}, nodes='abc')", KeyError, "z"),
        ("gb.algorithms.top({}, 1)", TypeError, "not dict"),
        ("v[::0]", ValueError, "zero"),
        ("v[0] = 'a'", TypeError, "str"),
        ("v[0] = 1 << 70", OverflowError, "does not fit"),
        ("v + 'a'", TypeError, "unsupported"),
        ("bool(v)", TypeError, "nvals"),
        ("gb.apply(v)", TypeError, "needs an operator"),
        ("gb.reduce([1])", TypeError, "not list"),
        ("gb.BinaryOp('Pluss')", ValueError, "did you mean 'Plus'"),
        ("gb.Monoid('Minus')", TypeError, "identity"),
        ("gb.Matrix()", TypeError, "data or a shape"),
        ("gb.Matrix([1, 2])", ValueError, "2 dimensions"),
        ("gb.Matrix(shape=(-1, 2))", ValueError, "sizes"),
        ("gb.Vector([1j])", TypeError, "real numbers"),
        ("gb.Vector([1], dtype='float16')", TypeError, "float16"),
        ("gb.Vector(([1, 2], [0]))", ValueError, "for 1 indices"),
        ("gb.Vector(([1], [-1]))", IndexError, "index -1"),
        ("gb.Vector(([1], [5]), shape=5)", IndexError, "index 5"),
        ("gb.utilities.normalize_rows(A)", TypeError, "astype"),
        ("gb.explain(A, level='llvm')", ValueError, "llvm"),
    ],
)
def test_a_wrong_statement_raises_at_once_and_changes_nothing(
    statement: str, error: type[Exception], message: str
) -> None:
    a, v = gb.Matrix([[1, 2, 3], [4, 5, 6]]) + 0, gb.Vector([1, 2, 3]) + 0
    with pytest.raises(error, match=message):
        exec(statement, {"gb": gb, "A": a, "v": v})
    assert (a.to_list(), v.to_list()) == ([[1, 2, 3], [4, 5, 6]], [1, 2, 3])


def test_the_longest_side():
    last = 2**60 - 1
    matrix = gb.Matrix(([2, 3], ([0, last], [last, 0])))
    assert matrix.shape == (2**60, 2**60)
    assert ((matrix @ matrix)[last, last], gb.reduce(matrix, axis=0)[last]) == (6, 2)
    with pytest.raises(ValueError, match="sizes must be"):
        gb.Vector(shape=2**60 + 1)
