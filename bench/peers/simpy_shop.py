#!/usr/bin/env python3
"""A job shop whose machines fail, in SimPy. Prints the mean makespan and the runs a second as JSON.

A machine fails whether it works or not, and its work then starts over. It takes the part with the most work
left after the operation, as `tokenrace simulate --controller lrm` does.
"""

import argparse
import heapq
import importlib
import json
import random
import statistics
import time
from collections.abc import Generator
from pathlib import Path
from typing import Any

from job_shop_file import Route, read_routes

simpy: Any = importlib.import_module("simpy")
Process = Generator[Any, Any, None]


class Machine:
    def __init__(self, env: Any, rng: random.Random, mtbf: float, mttr: float) -> None:
        self.env = env
        self.queue: list[tuple[int, int, int, Any]] = []
        self.arrival = env.event()
        self.repair = None
        self.is_working = False
        self.worker = env.process(self.work())
        env.process(self.fail(rng, mtbf, mttr))

    def do(self, job: int, duration: int, work_after: int) -> Any:
        """Returns the event of the operation's end."""
        done = self.env.event()
        heapq.heappush(self.queue, (-work_after, job, duration, done))
        if not self.arrival.triggered:
            self.arrival.succeed()
        return done

    def fail(self, rng: random.Random, mtbf: float, mttr: float) -> Process:
        while True:
            yield self.env.timeout(rng.expovariate(1 / mtbf))
            self.repair = self.env.timeout(rng.expovariate(1 / mttr))
            if self.is_working:
                self.worker.interrupt()
            yield self.repair
            self.repair = None

    def work(self) -> Process:
        while True:
            if not self.queue:
                self.arrival = self.env.event()
                yield self.arrival
            if self.repair is not None:
                yield self.repair
            *_, duration, done = heapq.heappop(self.queue)
            while not done.triggered:
                try:
                    self.is_working = True
                    yield self.env.timeout(duration)
                    self.is_working = False
                    done.succeed()
                except simpy.Interrupt:
                    self.is_working = False
                    yield self.repair
            # The parts that move at this instant join their queues before the next choice.
            yield self.env.timeout(0)


def part(job: int, route: Route, machines: list[Machine]) -> Process:
    work_after = sum(duration for _, duration in route)
    for machine, duration in route:
        work_after -= duration
        yield machines[machine].do(job, duration, work_after)


def makespan(routes: list[Route], rng: random.Random, mtbf: float, mttr: float) -> float:
    env = simpy.Environment()
    machines = [Machine(env, rng, mtbf, mttr) for _ in routes[0]]
    env.run(env.all_of([env.process(part(job, route, machines)) for job, route in enumerate(routes)]))
    return float(env.now)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shop", type=Path)
    parser.add_argument("--mtbf", type=float, default=300)
    parser.add_argument("--mttr", type=float, default=30)
    parser.add_argument("--runs", type=int, default=500)
    options = parser.parse_args()
    routes, rng = read_routes(options.shop), random.Random(1)
    start = time.perf_counter()
    values = [makespan(routes, rng, options.mtbf, options.mttr) for _ in range(options.runs)]
    seconds = time.perf_counter() - start
    result = {
        "version": simpy.__version__,
        "mean": statistics.fmean(values),
        "error": statistics.stdev(values) / options.runs**0.5,
        "runs_per_second": options.runs / seconds,
    }
    print(json.dumps(result))


if __name__ == "__main__":
    main()
