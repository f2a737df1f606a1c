"""A trained selector, as plain arrays."""

import io
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from selector.familiarity import Familiarity
from selector.fingerprint import OCCASIONS, Floats, Occasion, shop_features


@dataclass(frozen=True, eq=False)
class Weights:
    """The layers of `network.Network`. A matrix is (outputs, inputs).

    A selector may have no `familiarity`, as when it is trained by the paper's recipe.
    """

    feature_mean: NDArray[np.float32]
    feature_scale: NDArray[np.float32]
    embedding: NDArray[np.float32]
    first_weight: NDArray[np.float32]
    first_bias: NDArray[np.float32]
    second_weight: NDArray[np.float32]
    second_bias: NDArray[np.float32]
    output_weight: NDArray[np.float32]
    output_bias: NDArray[np.float32]
    familiarity: Familiarity | None = None

    def scores(self, fingerprint: Floats, event: Occasion) -> Floats:
        """(rules,) scores; the smallest marks the rule expected to do best."""
        fingerprint = fingerprint[: len(self.feature_mean)]
        features = (fingerprint - self.feature_mean) / self.feature_scale
        hidden = np.concatenate([features, self.embedding[OCCASIONS.index(event)]])
        hidden = np.tanh(self.first_weight @ hidden + self.first_bias)
        hidden = np.tanh(self.second_weight @ hidden + self.second_bias)
        scores: Floats = self.output_weight @ hidden + self.output_bias
        if self.familiarity and not self.familiarity.covers(fingerprint):
            scores[self.familiarity.best_rule] = scores.min() - 1
        return scores

    def share_seen(self, feature: int) -> float:
        """The share of its training states in which one of the `shop_features` was above 0.

        Without `familiarity` it is 0 or 1.
        """
        if feature >= len(self.feature_mean):
            return 0.0
        if self.familiarity:
            column = shop_features(len(self.feature_mean)).index(feature)
            return float((self.familiarity.known[:, column] > 0).mean())
        return float(self.feature_mean[feature] > 0)

    def to_bytes(self) -> bytes:
        """An `.npz` archive with one array for each field, and for each of `familiarity`."""
        buffer = io.BytesIO()
        arrays: dict[str, Any] = {name: getattr(self, name) for name in _layer_names()}
        arrays |= vars(self.familiarity) if self.familiarity else {}
        np.savez(buffer, **arrays)
        return buffer.getvalue()

    @classmethod
    def from_bytes(cls, content: bytes) -> Self:
        """Read what `to_bytes` wrote. Pickled arrays are refused."""
        with np.load(io.BytesIO(content), allow_pickle=False) as archive:
            names = [field.name for field in fields(Familiarity)]
            known = Familiarity(*(archive[name] for name in names)) if names[0] in archive else None
            return cls(**{name: archive[name] for name in _layer_names()}, familiarity=known)


def _layer_names() -> list[str]:
    return [field.name for field in fields(Weights) if field.name != "familiarity"]
