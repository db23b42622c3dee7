"""Learns a dispatching policy through the Gymnasium environment, and sets it beside `tuned` on the same luck.

Usage: learned_policy.py [SHOP]
"""

import sys
from typing import Any

import numpy

import tokenrace as tr
from tokenrace.gym import PlantEnv

FEATURES = ["work", "work_left", "operations_left", "waited", "queue_next"]
TRAINING_SEED, JUDGING_SEED, JUDGING_RUNS = 1, 2, 300


def costs(env: PlantEnv, weights: Any, seed: int, runs: int) -> Any:
    """The objective of each run when the choice with the least weighted sum of features starts."""

    def score(choice: tr.Choice) -> float:
        known = env.run.attributes(choice)
        return sum(float(weight) * known[name] for weight, name in zip(weights, FEATURES))

    totals = numpy.zeros(runs)
    for number in range(runs):
        env.reset(seed=seed if number == 0 else None)
        is_over = False
        while not is_over:
            choices = env.run.choices
            _, reward, ended, cut_off, _ = env.step(
                min(choices, key=score) if len(choices) > 1 else choices[0]
            )
            totals[number] -= reward
            is_over = ended or cut_off
    return totals


def learn(env: PlantEnv) -> Any:
    """The cross-entropy method: draw weights, and move towards the best quarter."""
    chance = numpy.random.default_rng(TRAINING_SEED)
    mean, spread = numpy.zeros(len(FEATURES)), numpy.ones(len(FEATURES))
    for _ in range(5):
        drawn = chance.normal(mean, spread, (16, len(FEATURES)))
        best = drawn[numpy.argsort([costs(env, weights, TRAINING_SEED, 20).mean() for weights in drawn])[:4]]
        mean, spread = best.mean(axis=0), best.std(axis=0) + 0.05
    return mean


def main() -> None:
    shop = tr.load(sys.argv[1] if len(sys.argv) > 1 else tr.scenarios / "shops" / "week.xlsx")
    env = PlantEnv(shop)
    learned = costs(env, learn(env), JUDGING_SEED, JUDGING_RUNS)
    print(f"learned: mean objective {learned.mean():.1f}")
    for controller in "fifo", "tuned":
        runs = tr.simulate(shop, controller=controller, seed=JUDGING_SEED, runs=JUDGING_RUNS, samples=True)
        gap = runs.samples["objective"] - learned
        half_width = 1.96 * gap.std(ddof=1) / JUDGING_RUNS**0.5
        print(f"{controller} minus learned: {gap.mean():+.1f} ± {half_width:.1f}")


if __name__ == "__main__":
    main()
