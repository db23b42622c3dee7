"""Every command and controller stops soon after a signal. Usage: interrupt_test.py PROGRAM [TEST...]

Each case would work for hours. Processor time is counted, so that a busy machine changes nothing.
"""

import json
import os
import random
import re
import resource
import signal
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from launcher import PATIENCE_SECONDS, status_fields, wait_until

PROGRAM = Path(sys.argv[1]).resolve()
SCENARIOS = Path(__file__).resolve().parents[2] / "scenarios"
SECONDS_BEFORE_SIGNAL = float(os.environ.get("TOKENRACE_SECONDS_BEFORE_SIGNAL", "0.15"))
SECONDS_TO_STOP = 2

MILL = """
format = 1
places = { raw = 2000000000, done = 0, up = 1, down = 0 }
goal = { at_least = "2000000000*done" }
[transitions]
work = { in = "raw + up", out = "done + up", delay = 1 }
fail = { in = "up", out = "down", rate = 1 }
repair = { in = "down", out = "up", rate = 1 }
"""
STUDY = """
model = "models/line.toml"
options = { controller = "race", runs = 1e12 }
columns = [{ label = "keep" }]
"""

LONG_RUN = "simulate mill.toml --runs 1 --max-firings 1e15"
LONG_PLAN = "--time-limit 1e6 --max-states 1e9"
FAILING_SHOP = "jobs.txt --set mtbf=500 --set mttr=20"
NET_CONTROLLERS = {
    "race": [LONG_RUN, f"{LONG_RUN} --law repair=weibull(2,1)", "simulate models/line.toml --runs 1e12"],
    "mpc": [LONG_RUN, f"{LONG_RUN} --law repair=constant(1) --law fail=constant(3)",
            "simulate jobs.toml --depth 200"],
    "plan": ["simulate jobs.toml --plan-budget 1e15"],
    "optimal": ["simulate models/routing.toml --grid 0.001", "simulate mill.toml --law repair=constant(1)"],
    "rollout": ["simulate models/routing.toml --rollouts 1e6 --rollout-budget 1e15"],
    "tuned": ["simulate models/routing.toml --tuning-budget 1e15 --set tasks=2000"],
}
SHOP_CONTROLLERS = ["fifo", "spt", "lpt", "edd", "mwkr", "lrm", "mod", "atc", "tuned", "rollout"]
COMMANDS = {
    "plan": [
        *(f"plan jobs.toml {LONG_PLAN} --planner {planner}" for planner in ("auto", "astar", "dijkstra")),
        f"plan jobs.toml {LONG_PLAN} --planner beam --beam-global 1e6 --beam-local 100",
        "plan jobs.toml --planner mpc --depth 200",
        f"plan jobs.toml {LONG_PLAN} --uncontrollable *.M?",
        f"plan models/spn2.toml {LONG_PLAN} --pareto --set k=100000",
        f"plan {FAILING_SHOP} {LONG_PLAN} --durations mean",
        f"plan jobs.txt {LONG_PLAN} --objective flow"],
    "compare": [f"compare {FAILING_SHOP} --controller fifo --improve --runs 1e12",
                "compare models/line.toml --case controller=race --case controller=mpc --runs 1e12"],
    "risk": ["risk models/spn2.toml --runs 1e12"],
    "inspect": ["inspect jobs.toml --max-states 1e9", "inspect models/spn2.toml --timed --set k=100000"],
    "convert": ["convert sum.toml out.pnml"],
    "control": ["control models/routing.toml --controller optimal --grid 0.001"],
    "run": ["run study.toml --threads 1"],
    "measure": ["measure measures/kanban.toml --set N=30 --method exact --max-states 1e9",
                "measure mill.toml --method exact --at 1e9 --goal 20000*done --rate work=0.001",
                "measure measures/kanban.toml --method simulate --at 1e9 --max-firings 1e15",
                "measure measures/kanban.toml --method simulate --precision 1e-8 --max-firings 1e15",
                "measure mill.toml --reach #done>60 --by 100 --method rare --precision 1e-8"],
}


def job_shop(jobs: int, machines: int) -> str:
    draws = random.Random(1)
    routes = [draws.sample(range(machines), machines) for _ in range(jobs)]
    rows = [" ".join(f"{machine} {draws.randint(1, 99)}" for machine in route) for route in routes]
    return f"{jobs} {machines}\n" + "\n".join(rows) + "\n"


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def seconds_of(pid: int) -> float:
    return sum(int(ticks) for ticks in status_fields(pid)[11:13]) / os.sysconf("SC_CLK_TCK")


class InterruptTest(unittest.TestCase):
    folder: Path
    signals_sent = 0

    @classmethod
    def setUpClass(cls) -> None:
        temporary = tempfile.TemporaryDirectory(prefix="tokenrace-")
        cls.addClassCleanup(temporary.cleanup)
        cls.folder = Path(temporary.name)
        for name in ("models", "measures"):
            (cls.folder / name).symlink_to(SCENARIOS / name)
        long_sum = 'places = { a = 1 }\n[transitions]\nt = { in = "a", delay = "1' + "+1" * 10_000_000 + '" }'
        files = {"mill.toml": MILL, "study.toml": STUDY, "jobs.txt": job_shop(15, 15), "sum.toml": long_sum}
        for name, text in files.items():
            (cls.folder / name).write_text(text)
        subprocess.run([PROGRAM, "convert", "jobs.txt", "jobs.toml"], cwd=cls.folder, check=True,
                       capture_output=True)

    def start(self, line: str) -> "subprocess.Popen[str]":
        process = subprocess.Popen([str(PROGRAM), *line.split()], cwd=self.folder, text=True,
                                   stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        self.addCleanup(process.__exit__, None, None, None)
        self.addCleanup(process.kill)
        return process

    def stop(self, process: "subprocess.Popen[str]") -> str:
        """The two signals take turns. Returns the output."""
        InterruptTest.signals_sent += 1
        if process.poll() is not None:
            self.fail(f"it ended before the signal: {process.communicate()[1]}")
        before = children_seconds() + seconds_of(process.pid)
        limit = int(seconds_of(process.pid)) + 2 * SECONDS_TO_STOP
        resource.prlimit(process.pid, resource.RLIMIT_CPU, (limit, limit))
        process.send_signal(signal.SIGINT if self.signals_sent % 2 else signal.SIGTERM)
        out, err = process.communicate(timeout=PATIENCE_SECONDS)
        self.assertEqual(process.returncode, 130, err)
        self.assertLess(children_seconds() - before, SECONDS_TO_STOP)
        return out

    def interrupt(self, line: str) -> str:
        process = self.start(line)
        wait_until(lambda: process.poll() is not None or seconds_of(process.pid) >= SECONDS_BEFORE_SIGNAL)
        return self.stop(process)

    def check_all(self, lines: list[str]) -> None:
        for line in lines:
            with self.subTest(line):
                self.interrupt(line)

    def test_every_command(self) -> None:
        self.check_all([line for lines in COMMANDS.values() for line in lines])

    def test_every_controller_of_a_net(self) -> None:
        for name, lines in NET_CONTROLLERS.items():
            self.check_all([f"{line} --controller {name}" for line in lines])

    def test_every_controller_of_a_shop(self) -> None:
        shop = f"simulate {FAILING_SHOP} --runs 1e12"
        lines = [f"{shop} --controller {name}" for name in SHOP_CONTROLLERS]
        self.check_all([*lines, f"{shop} --rule due"])

    def test_none_is_left_out(self) -> None:
        usage = self.start("--help").communicate()[0]
        self.assertEqual(set(re.findall(r"^  ([a-z]+)  ", usage, re.M)), {"simulate", *COMMANDS})
        refusal = self.start("simulate mill.toml --controller none").communicate()[1]
        controllers = re.findall(r"\w+", refusal.partition("one of")[2])
        self.assertEqual(set(controllers), {*NET_CONTROLLERS, *SHOP_CONTROLLERS, "rule"})

    def test_a_plan_that_is_interrupted_is_still_printed(self) -> None:
        process = self.start(f"plan jobs.toml {LONG_PLAN} --planner dijkstra --json")
        wait_until(lambda: process.poll() is not None or seconds_of(process.pid) >= 1)
        self.assertTrue(json.loads(self.stop(process))["found"])

    def test_control_stops_while_it_waits_for_a_line(self) -> None:
        process = self.start("control models/spn1.toml")
        assert process.stdout
        self.assertIn("{", process.stdout.readline())
        wait_until(lambda: status_fields(process.pid)[0] == "S")
        process.send_signal(signal.SIGTERM)
        self.assertEqual(process.wait(PATIENCE_SECONDS), 130)


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1] + sys.argv[2:], verbosity=2)
