"""A trained selector, as plain arrays."""

import io
from dataclasses import dataclass, fields
from typing import Self

import numpy as np
from numpy.typing import NDArray

from selector.fingerprint import OCCASIONS, Floats, Occasion


@dataclass(frozen=True, eq=False)
class Weights:
    """The layers of `network.Network`. A matrix is (outputs, inputs)."""

    feature_mean: NDArray[np.float32]
    feature_scale: NDArray[np.float32]
    embedding: NDArray[np.float32]
    first_weight: NDArray[np.float32]
    first_bias: NDArray[np.float32]
    second_weight: NDArray[np.float32]
    second_bias: NDArray[np.float32]
    output_weight: NDArray[np.float32]
    output_bias: NDArray[np.float32]

    def scores(self, fingerprint: Floats, event: Occasion) -> Floats:
        """(rules,) scores; the smallest marks the rule expected to do best."""
        fingerprint = fingerprint[: len(self.feature_mean)]
        features = (fingerprint - self.feature_mean) / self.feature_scale
        hidden = np.concatenate([features, self.embedding[OCCASIONS.index(event)]])
        hidden = np.tanh(self.first_weight @ hidden + self.first_bias)
        hidden = np.tanh(self.second_weight @ hidden + self.second_bias)
        scores: Floats = self.output_weight @ hidden + self.output_bias
        return scores

    def to_bytes(self) -> bytes:
        """An `.npz` archive with one array for each field."""
        buffer = io.BytesIO()
        np.savez(buffer, **vars(self))
        return buffer.getvalue()

    @classmethod
    def from_bytes(cls, content: bytes) -> Self:
        """Read what `to_bytes` wrote. Pickled arrays are refused."""
        with np.load(io.BytesIO(content), allow_pickle=False) as archive:
            return cls(*(archive[field.name] for field in fields(cls)))
