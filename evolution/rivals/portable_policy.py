"""Policies that are small enough to be passed around whole."""

from pydantic import BaseModel

from selector.policy import Policy, with_fallback
from sim.model.objective import MAKESPAN, Objective


class PortablePolicy(BaseModel):
    """One rule by its id, or a few and the weights of the DRL-GP agent that picks among them."""

    name: str
    texts: dict[str, str]
    weights: list[float] | None = None

    def policy(self, objective: Objective = MAKESPAN) -> Policy:
        """Ready to play."""
        if self.weights is None:
            return with_fallback(*next(iter(self.texts.items())))
        from evolution.rivals.drl_gp import Agent  # Only this one needs torch.

        return Agent.with_weights(self.texts, self.weights, objective)
