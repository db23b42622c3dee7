"""A net or a shop as a Gymnasium environment. Importing this registers it as "tokenrace/Plant-v0"."""

from typing import Any, SupportsIndex

import gymnasium
import numpy

from ._core import Run
from .plants import AnyPath, Plant, plant_of


class PlantEnv(gymnasium.Env):  # type: ignore[misc]
    """An episode is a run, and a step is a decision.

    Action i starts the choice of index i, and the last action waits for the next event. `info["action_mask"]`
    and `action_masks()` tell which are allowed. One that is not allowed starts the first choice in its place,
    and `info["masked"]` says so.

    Each step's reward is minus the time that passed, and the last step corrects the sum to minus the
    objective. A run that misses its goal ends with minus `failure_cost` in all. The other keywords are those
    of `Run`.

    `reset(seed=s)` begins run 0 of the seed s, and each later `reset()` the next. Those runs meet the luck of
    `simulate(plant, seed=s)`, so a policy can be set beside any controller run by run.
    """

    metadata: dict[str, Any] = {"render_modes": []}

    def __init__(
        self, plant: Plant | AnyPath, failure_cost: float = 1e9, render_mode: None = None, **options: Any
    ) -> None:
        self.plant = plant_of(plant)
        self.run = Run(self.plant, **options)
        """The run under way. Copy it to look ahead."""
        self.failure_cost = failure_cost
        largest = float(numpy.finfo(numpy.float32).max) / 4
        self.observation_space = gymnasium.spaces.Box(
            -largest, largest, self.run.observe().shape, numpy.float32
        )
        self.action_space = gymnasium.spaces.Discrete(self.run.choice_count + 1)
        self._seed: int | None = options.get("seed")
        self._next_number = 0
        self._paid = 0.0  # minus the sum of this episode's rewards

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Any, dict[str, Any]]:
        super().reset(seed=seed)
        if seed is not None or self._seed is None:
            self._seed, self._next_number = (
                seed if seed is not None else int(self.np_random.integers(2**63))
            ), 0
        self.run.restart(self._seed, self._next_number)
        self._next_number += 1
        self._paid = 0.0
        return self.run.observe(), {"action_mask": self.run.action_mask()}

    def step(self, action: SupportsIndex) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        if self.run.outcome is None:
            observation, mask, time, was_allowed, is_over = self.run._act(action)
            if not is_over:
                reward, self._paid = self._paid - time, time
                return observation, reward, False, False, {"action_mask": mask, "masked": not was_allowed}
        else:  # a run may be over before its first decision
            observation, mask, was_allowed = self.run.observe(), self.run.action_mask(), False
        outcome, objective = self.run.outcome, self.run.objective
        cost = self.failure_cost if objective is None else objective
        reward, self._paid = self._paid - cost, cost
        info = {"action_mask": mask, "masked": not was_allowed, "outcome": outcome, "objective": objective}
        return observation, reward, outcome != "cut_off", outcome == "cut_off", info

    def action_masks(self) -> Any:
        """The mask as truth values, under the name that sb3-contrib looks for."""
        return self.run.action_mask().astype(bool)


gymnasium.register("tokenrace/Plant-v0", PlantEnv)
