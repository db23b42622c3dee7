#!/usr/bin/env python3
"""A job shop in CP-SAT, with an interval for each operation. Prints what it found as JSON."""

import argparse
import importlib
import json
from pathlib import Path
from typing import Any

from job_shop_file import read_routes

cp_model: Any = importlib.import_module("ortools.sat.python.cp_model")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shop", type=Path)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--workers", type=int, default=8, help="with fewer, it leaves out some searches")
    parser.add_argument("--dues", type=json.loads, help="[[due, weight], ...]: make the tardiness least")
    options = parser.parse_args()
    routes = read_routes(options.shop)
    horizon = sum(duration for route in routes for _, duration in route)

    model = cp_model.CpModel()
    intervals: list[list[Any]] = [[] for _ in routes[0]]
    finishes = []
    for route in routes:
        end = 0
        for machine, duration in route:
            start = model.NewIntVar(0, horizon - duration, "")
            model.Add(start >= end)
            intervals[machine].append(model.NewFixedSizeIntervalVar(start, duration, ""))
            end = start + duration
        finishes.append(end)
    for work in intervals:
        model.AddNoOverlap(work)
    if options.dues:
        delays = [model.NewIntVar(0, horizon, "") for _ in routes]
        for delay, finish, (due, _) in zip(delays, finishes, options.dues):
            model.Add(delay >= finish - due)
        model.Minimize(sum(weight * delay for delay, (_, weight) in zip(delays, options.dues)))
    else:
        makespan = model.NewIntVar(0, horizon, "")
        model.AddMaxEquality(makespan, finishes)
        model.Minimize(makespan)

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = options.seconds
    solver.parameters.num_search_workers = options.workers
    is_found = solver.Solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    result = {
        "version": importlib.import_module("ortools").__version__,
        "value": solver.ObjectiveValue() if is_found else None,
        "lower_bound": solver.BestObjectiveBound(),
        "seconds": solver.WallTime(),
    }
    print(json.dumps(result))


if __name__ == "__main__":
    main()
