"""Arrays of records, which is how compiled steps hold their data."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Records = NDArray[Any]
Record = Any
Floats = NDArray[np.float64]
Ints = NDArray[np.int64]


def record(*, floats: str = "", ints: str = "", flags: str = "") -> np.dtype[Any]:
    """A record type from field names separated by spaces."""
    kinds = ((floats, np.float64), (ints, np.int64), (flags, np.bool_))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


def with_rare(usual: np.dtype[Any], rare: np.dtype[Any]) -> np.dtype[Any]:
    """One record type of two. What most runs use lies together, which spares the cache."""
    parts = [(name, each[name]) for each in (usual, rare) for name in each.names or ()]
    return np.dtype(parts, align=True)


def copied(array: NDArray[Any]) -> NDArray[Any]:
    """A copy. As bytes, which is many times faster than NumPy's copy of records, field by field."""
    return array.view(np.uint8).copy().view(array.dtype)


def joined(first: NDArray[Any], second: NDArray[Any]) -> NDArray[Any]:
    """Two arrays of one type, end to end. As bytes, which is many times faster."""
    return np.concatenate([first.view(np.uint8), second.view(np.uint8)]).view(first.dtype)


def ranges(firsts: Ints, ends: Ints) -> Ints:
    """The indices of some ranges, one range after another."""
    lengths = ends - firsts
    indices: Ints = (ends - lengths.cumsum()).repeat(lengths)
    indices += np.arange(len(indices))
    return indices
