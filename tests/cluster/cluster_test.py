"""Ranks, signals and failing disks, on the built program. Usage: cluster_test.py PROGRAM [MPIRUN]"""

import json
import os
import random
import resource
import signal
import sys
import time
import unittest
from pathlib import Path
from typing import Any

from launcher import Launcher, children_of, finished, kill_with_children, wait_until

PROGRAM = Path(sys.argv[1])
MPIRUN = sys.argv[2] if len(sys.argv) > 2 else ""
needs_mpi = unittest.skipUnless(MPIRUN, "built without MPI")

RACE = "simulate line.toml --controller race --json"
ENDLESS = f"{RACE} --runs 1e12 --checkpoint saved.json --checkpoint-every 1000"

STUDY = """
model = "spn1.toml"
options = {{ depth = 1, horizon = 1, runs = {runs} }}
sweep.mu7 = [0.1, 1]
columns = [
    {{ label = "keep" }},
    {{ label = "restart", options.memory = "restart" }},
    {{ command = "risk" }},
    {{ command = "plan", options.planner = "mpc" }},
    {{ label = "precise", options = {{ precision = 0.01, min-runs = 100, seed = 2 }} }},
]
"""

QUEUE = """
places.q = 0
transitions.arrive = { out = "q", rate = 0.8 }
transitions.serve = { in = "q", delay = 1, servers = 1 }
"""

SHOP = """
interrupted = "resume"
resources = { a = { mtbf = 100, mttr = 5 }, b = { mtbf = 100, mttr = 5 } }
operations.a1 = { needs = "a", duration = 10 }
operations.a2 = { needs = "a", duration = 15 }
operations.b1 = { needs = "b", duration = 20 }
operations.b2 = { needs = "b", duration = 8 }
jobs = { j1 = { route = "a1 -> b1" }, j2 = { route = "b2 -> a2" }, j3 = { route = "a2 -> b2" } }
"""

# Each has a stage before its runs that every rank, and every start, repeats: a fit, or pilots.
PREPARED = [
    "simulate shop.toml --controller tuned --runs 1000000 --json",
    "simulate routing.toml --controller tuned --tuning-budget 1000000 --runs 150000 --json",
    "measure queue.toml --mean #q --time-to #q==6 --precision 0.008 --json",
    "measure shop.toml --late 110 --controller tuned --method rare --precision 0.07 --json",
]


def lasting(text: str) -> Any:
    result = json.loads(text)
    del result["performance"]
    return result


class ClusterTest(unittest.TestCase):
    def setUp(self) -> None:
        self.launcher = Launcher(PROGRAM, MPIRUN)
        self.addCleanup(self.launcher.close)
        self.folder = self.launcher.folder

    def answer(self, words: str, ranks: int = 1) -> str:
        done = self.launcher.run(words, ranks)
        self.assertEqual(done.returncode, 0, done.stderr)
        return done.stdout

    def saved_runs(self) -> int:
        return int(json.loads((self.folder / "saved.json").read_text())["checkpoint"]["units"][0]["runs"])

    def start_endless(self, ranks: int) -> Any:
        """Returns once the job has done runs that it has not saved."""
        process = self.launcher.start(ENDLESS, ranks)
        wait_until((self.folder / "saved.json").exists)
        time.sleep(0.2)
        return process

    def assert_checkpoint_is_usable(self) -> None:
        words = f"{RACE} --runs {self.saved_runs() + 100}"
        resumed = self.answer(f"{words} --checkpoint saved.json")
        self.assertEqual(json.loads(resumed)["performance"]["new_runs"], 100)
        self.assertEqual(lasting(resumed), lasting(self.answer(words)))

    @needs_mpi
    def test_ranks_give_the_bits_of_one_process(self) -> None:
        # Each job lasts long enough for the other ranks to join in.
        self.launcher.write("study.toml", STUDY.format(runs=50000))
        for words in [f"{RACE} --runs 100000 --usage", f"{RACE} --precision 0.00015",
                      "risk spn2.toml --runs 2000000 --json", "run study.toml --json"]:
            alone = lasting(self.answer(words))
            for ranks in (2, 3):
                with self.subTest(words=words, ranks=ranks):
                    text = self.answer(words, ranks)
                    self.assertEqual(lasting(text), alone)
                    self.assertEqual(json.loads(text)["performance"]["ranks"], ranks)
                    self.assertGreater(json.loads(text)["performance"]["cluster"]["tasks"], 0)

    @needs_mpi
    def test_other_ranks_need_no_file_and_write_none(self) -> None:
        self.launcher.write("apart.sh",
                            '[ "$OMPI_COMM_WORLD_RANK" = 0 ] || { mkdir -p apart; cd apart; }\nexec "$@"\n')
        words = f"{RACE} --runs 3000000 --trace trace.csv --checkpoint saved.json"
        done = self.launcher.run(words, 2, "sh apart.sh")
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertGreater(json.loads(done.stdout)["performance"]["cluster"]["tasks"], 0)
        self.assertEqual(os.listdir(self.folder / "apart"), [])
        self.assertTrue((self.folder / "trace.csv").exists())

    @needs_mpi
    def test_bad_input_ends_all_ranks_with_one_message(self) -> None:
        done = self.launcher.run("simulate missing.toml", 3)
        self.assertEqual(done.returncode, 2)
        self.assertEqual(done.stderr.count("missing.toml: cannot read it"), 1)

    @needs_mpi
    def test_ranks_that_mpi_does_not_see_are_an_error(self) -> None:
        through_mpi = ["PMI_SIZE=4", "OMPI_COMM_WORLD_SIZE=4"] if MPIRUN else []
        for announcement in ["SLURM_STEP_NUM_TASKS=4", *through_mpi]:
            with self.subTest(announcement):
                prefix = f"env {announcement} OMPI_MCA_mca_base_param_files={self.folder / 'loopback.conf'}"
                prefix += " OMPI_MCA_ess_singleton_isolated=1 ASAN_OPTIONS=detect_leaks=0"
                refused = self.launcher.run(f"{RACE} --runs 10", prefix=prefix)
                self.assertEqual((refused.returncode, refused.stdout), (2, ""))
                self.assertIn(f"several ranks ({announcement}), but MPI sees only one", refused.stderr)
                alone = self.launcher.run(f"{RACE} --runs 10", prefix=prefix + " TOKENRACE_MPI=0")
                self.assertEqual(alone.returncode, 0, alone.stderr)

    def test_a_rank_that_dies_ends_the_job(self) -> None:
        process = self.start_endless(2)
        os.kill(children_of(process.pid)[-1], signal.SIGKILL)
        self.assertNotEqual(finished(process).returncode, 0)
        self.assert_checkpoint_is_usable()

    def test_fits_and_measures_keep_their_bits_on_ranks_and_across_a_kill(self) -> None:
        self.launcher.write("queue.toml", QUEUE)
        self.launcher.write("shop.toml", SHOP)
        saved = self.folder / "saved.json"
        ranks = 2 if MPIRUN else 1
        for words in PREPARED:
            with self.subTest(words):
                saved.unlink(missing_ok=True)
                saving = f"{words} --threads 1 --checkpoint saved.json --checkpoint-every 0.02"
                process = self.launcher.start(saving)
                wait_until(saved.exists)  # it is written before the preparation
                kill_with_children(process)
                process = self.launcher.start(saving, ranks)
                wait_until(lambda: self.saved_runs() > 0)
                kill_with_children(process)
                resumed = self.answer(saving, ranks)
                alone = self.answer(words)
                self.assertEqual(lasting(resumed), lasting(alone))
                performance = json.loads(resumed)["performance"]
                self.assertLess(performance["new_runs"], json.loads(alone)["performance"]["new_runs"])
                self.assertGreater(performance["cluster"]["tasks"] if MPIRUN else performance["new_runs"], 0)

    def test_the_recorded_command_line_repeats_a_result(self) -> None:
        result = lasting(self.answer("simulate spn1.toml --set mu7=0.5 --runs 50 --seed 9 --json"))
        words = result["command_line"].removeprefix("tokenrace ")
        self.assertEqual(lasting(self.answer(f"{words} --json")), result)

    def test_a_signal_saves_and_prints_what_is_known(self) -> None:
        cases = [(signal.SIGINT, 1), (signal.SIGTERM, 1)] + ([(signal.SIGTERM, 2)] if MPIRUN else [])
        for number, ranks in cases:
            with self.subTest(signal=number, ranks=ranks):
                (self.folder / "saved.json").unlink(missing_ok=True)
                process = self.start_endless(ranks)
                os.kill(process.pid if ranks == 1 else children_of(process.pid)[-1], number)
                done = finished(process)
                self.assertEqual(done.returncode, 130)
                self.assertIn("interrupted after", done.stderr)
                self.assertEqual(json.loads(done.stdout)["runs"], self.saved_runs())
                self.assert_checkpoint_is_usable()

    def test_an_interrupted_study_is_not_lost_when_resume_is_forgotten(self) -> None:
        self.launcher.write("study.toml", STUDY.format(runs=10**12))
        saved = self.folder / "results" / "checkpoint.json"
        process = self.launcher.start("run study.toml")
        wait_until(saved.exists)
        process.terminate()
        done = finished(process)
        self.assertEqual(done.returncode, 130)
        self.assertIn("interrupted before it was computed", done.stdout)
        before = saved.read_text()
        self.launcher.write("study.toml", STUDY.format(runs=10))
        self.answer("run study.toml")
        self.assertEqual((self.folder / "results" / "checkpoint.json.previous").read_text(), before)

    def test_a_study_killed_twenty_times_ends_with_the_same_bits(self) -> None:
        # The runs are scaled to the build, so that the study takes about two seconds of one core.
        self.launcher.write("study.toml", STUDY.format(runs=5000))
        pace = json.loads(self.answer("run study.toml --json --threads 1"))["performance"]["seconds"]
        self.launcher.write("study.toml", STUDY.format(runs=int(5000 * 2 / pace)))
        expected = lasting(self.answer("run study.toml --json"))
        chance = random.Random(1)
        saved = self.folder / "killed" / "checkpoint.json"
        words = "run study.toml --json --out killed --resume --checkpoint-every 0"

        def content() -> str:
            return saved.read_text() if saved.exists() else ""

        kills = 0  # A study that gets to its end before the twentieth is checked and started again.
        while kills < 20:
            before = content()
            process = self.launcher.start(f"{words} --threads {chance.choice([1, 2, 3, 7])}",
                                          chance.choice([1, 1, 2, 3]) if MPIRUN else 1)
            wait_until(lambda: content() != before or process.poll() is not None)
            time.sleep(chance.uniform(0, 0.06))
            if process.poll() is None:
                kill_with_children(process)
                kills += 1
            else:
                self.assertEqual(lasting(finished(process).stdout), expected)
                saved.unlink()
        self.assertEqual(lasting(self.answer(words)), expected)
        self.assertEqual((self.folder / "killed" / "results.csv").read_text(),
                         (self.folder / "results" / "results.csv").read_text())

    def test_a_disk_that_fails_leaves_earlier_results_whole(self) -> None:
        self.launcher.write("study.toml", STUDY.format(runs=100))
        self.answer("run study.toml")
        results = self.folder / "results"

        def contents() -> dict[Any, bytes]:
            return {file: file.read_bytes() for file in results.rglob("*") if file.is_file()}

        before = contents()
        self.launcher.write("study.toml", STUDY.format(runs=200))

        def assert_refused(message: str, **options: Any) -> None:
            done = self.launcher.run("run study.toml --resume", **options)
            self.assertEqual(done.returncode, 2)
            self.assertIn(message, done.stderr)
            self.assertEqual(contents(), before)

        assert_refused("checkpoint.json: cannot write it: File too large",
                       preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)))
        results.chmod(0o555)
        assert_refused("cannot write results there: Permission denied")
        done = self.launcher.run(f"{RACE} --runs 1e12 --checkpoint results/saved.json")
        self.assertEqual(done.returncode, 2)
        self.assertIn("results/saved.json: cannot write it: Permission denied", done.stderr)
        results.chmod(0o755)

        (results / "results.json").unlink()
        (results / "results.json").symlink_to("/dev/full")
        done = self.launcher.run("run study.toml --resume")
        self.assertEqual(done.returncode, 2)
        self.assertIn("No space left on device", done.stderr)
        self.assertEqual((results / "results.csv").read_bytes(), before[results / "results.csv"])


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1], verbosity=2)
