#!/usr/bin/env python3
"""Times the Python package beside the program and beside SimPy: python_bench.py PROGRAM JOB_SHOP_FILE

It needs the package, Gymnasium and SimPy in the Python that runs it. docs/performance.md has the figures.
"""

import json
import statistics
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import numpy

import tokenrace as tr
from tokenrace.gym import PlantEnv

MTBF, MTTR = 300, 30
ROUNDS, EPISODES = 5, 200


def answer(*command: object) -> Any:
    return json.loads(subprocess.check_output(list(map(str, command))))


def time_simulate(program: str, shop: tr.Plant, file: str) -> None:
    """The program is timed by its own clock, which leaves its start out."""
    options = f"--set *.mtbf={MTBF} --set *.mttr={MTTR} --controller lrm --runs 40000 --threads 1 --json"
    ratios = []
    for _ in range(ROUNDS):
        seconds = answer(program, "simulate", file, *options.split())["performance"]["seconds"]
        start = time.perf_counter()
        tr.simulate(shop, controller="lrm", runs=40000, threads=1, progress=False)
        ratios.append((time.perf_counter() - start) / seconds)
    print(f"simulate takes {statistics.median(ratios):.3f} of the program's time")


def lrm_priorities(env: PlantEnv) -> Any:
    """By action, above 0: the most work left after the operation first, then the job declared first."""
    priorities = numpy.full(env.run.choice_count + 1, 0.1, numpy.float32)
    env.reset(seed=0)
    while choices := env.run.choices:
        index = choices[0].index
        priorities[index] = env.run.attributes(index)["work_after"] + 1 - index / len(priorities) / 2
        env.step(index)
    return priorities


def time_steps(shop: tr.Plant, file: str) -> None:
    """Both sides follow lrm in Python, and a decision is the start of an operation."""
    env = PlantEnv(shop)
    priorities = lrm_priorities(env)
    model = Path(__file__).parent / "peers" / "simpy_shop.py"
    ratios = []
    for _ in range(ROUNDS):
        theirs = answer(sys.executable, model, file, "--mtbf", MTBF, "--mttr", MTTR, "--runs", EPISODES)
        steps, makespans, start = 0, 0.0, time.perf_counter()
        for episode in range(EPISODES):
            _, info = env.reset(seed=1 if episode == 0 else None)
            ended = False
            while not ended:
                _, _, ended, _, info = env.step((priorities * info["action_mask"]).argmax())
                steps += 1
            makespans += env.run.time
        seconds = time.perf_counter() - start
        ratios.append(EPISODES / seconds / theirs["runs_per_second"])
    print(
        f"the environment makes {steps / seconds:.0f} decisions a second, {statistics.median(ratios):.1f} "
        f"times SimPy {theirs['version']}'s; "
        f"mean makespans {makespans / EPISODES:.0f} and {theirs['mean']:.0f}"
    )


def main() -> None:
    program, file = sys.argv[1:]
    shop = tr.load(file, set={"*.mtbf": MTBF, "*.mttr": MTTR})
    time_simulate(program, shop, file)
    time_steps(shop, file)


if __name__ == "__main__":
    main()
