"""The linear algebra that calibration, the propensity model and the variance share.

With over 200 totals outside the largest margin, the equations are solved by iteration, once for each
linearised figure. The results are the same, but thousands of domains then take minutes.
"""

from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from core.arrays import Floats, Ints, Mask, divide

MANY_COLUMNS = 200  # from here on, a dense solution's time, which grows with the cube, begins to tell


def solve(matrix: Any, right: Floats) -> Floats:
    """Least squares on a symmetric system that margins make singular and units make badly scaled.

    `right` is a vector, or has a column for each system. A sparse `matrix` must have no negative eigenvalue.
    """
    scale = divide(1.0, np.sqrt(np.abs(matrix.diagonal())), 0.0)
    if sparse.issparse(matrix):
        columns = right if right.ndim > 1 else right[:, None]
        if len(scale) ** 3 > MANY_COLUMNS**3 * columns.shape[1]:  # one dense solution would serve them all
            scaling = sparse.diags_array(scale, format="csr")
            solution = scaling @ _solve_sparse(scaling @ matrix @ scaling, scaling @ columns)
            return np.asarray(solution).reshape(right.shape)
        matrix = matrix.toarray()
    values, vectors = np.linalg.eigh(matrix * scale * scale[:, None])
    kept = np.abs(values) > 1e-12 * np.abs(values).max(initial=0)
    vectors = vectors[:, kept] * scale[:, None]
    return np.asarray((vectors / values[kept]) @ (vectors.T @ right))


def _solve_sparse(matrix: Any, right: Floats) -> Floats:
    """The shortest least-squares solution for each column of `right`. The diagonal has ones, or zeros."""
    levels = large_margin(matrix)
    others = np.flatnonzero(~levels)
    if len(others) > MANY_COLUMNS:
        from scipy.sparse.linalg import lsqr  # slow to import, and few studies have two large margins

        limits = {"atol": 1e-13, "btol": 1e-13, "conlim": 1e14, "iter_lim": 50 * len(levels)}
        return np.column_stack([lsqr(matrix, column, **limits)[0] for column in right.T])
    # With the levels first, the matrix is [[I, B], [B', C]]. Eliminating them through T = [-B, I]' leaves
    # the small system C - B'B, the Schur complement.
    beside = matrix[:, others].toarray()
    eliminating = -beside
    eliminating[others] = np.eye(len(others))
    values, vectors = np.linalg.eigh(beside.T @ eliminating)
    kept, vectors = values > 1e-11, eliminating @ vectors
    unreachable = np.linalg.qr(vectors[:, ~kept])[0]  # the matrix's null space
    right = right - unreachable @ (unreachable.T @ right)
    solution = right * levels[:, None] + (vectors[:, kept] / values[kept]) @ (vectors[:, kept].T @ right)
    return np.asarray(solution - unreachable @ (unreachable.T @ solution))


def large_margin(normal: Any) -> Mask:
    """Marks the most adjacent columns of X that share no row, as a margin's levels do, if they are many.

    `normal` is X'WX, sparse. Its block for these columns is diagonal.
    """
    columns = np.arange(normal.shape[0])
    overlaps = sparse.triu(normal, 1, format="coo")
    earliest = np.zeros_like(columns)  # where a run of such columns can begin that ends at each column
    np.maximum.at(earliest, overlaps.col, overlaps.row + 1)
    earliest = np.maximum.accumulate(earliest)
    last = np.argmax(columns - earliest)
    marked = (columns >= earliest[last]) & (columns <= last)
    return np.asarray(marked & (marked.sum() > MANY_COLUMNS))


def distinct_rows(matrix: Any) -> tuple[Ints, Any]:
    """Which of the distinct rows each row of a sparse matrix is, and those rows."""
    cell = np.zeros(matrix.shape[0], dtype=np.intp)
    lengths = np.diff(matrix.indptr)
    for place in range(lengths.max(initial=0)):
        entries = np.minimum(matrix.indptr[:-1] + place, matrix.nnz - 1)
        for part in (matrix.indices, matrix.data):
            values = pd.factorize(part[entries])[0] + 1
            cell = pd.factorize(cell * (values.max() + 1) + values * (place < lengths))[0]
    example = np.zeros(cell.max() + 1, dtype=np.intp)
    example[cell] = np.arange(len(cell))
    return cell, matrix[example]
