import math
import os
import pickle
import shutil
import signal
import tempfile
import threading
import time
import warnings
from pathlib import Path

import tokenrace as tr
from support import MODELS, QuietCase, TOP, lasting, printed, two_ways


class QuestionsTest(QuietCase):
    def test_results_are_the_json_of_the_commands(self):
        file = MODELS / "spn2.toml"
        model = tr.load(file, k=3)
        for command, keywords, words in [
            (
                "simulate",
                dict(controller="mpc", runs=500, seed=4, usage=True),
                "--controller mpc --runs 500 --seed 4 --usage",
            ),
            ("plan", dict(scenario=1, max_expanded=5000), "--scenario 1 --max-expanded 5000"),
            ("risk", dict(runs=300), "--runs 300"),
            ("inspect", dict(timed=True), "--timed"),
            (
                "measure",
                dict(reach=["#P3 > 0"], by=5, controller="race", runs=2000),
                "--reach #P3_>_0 --by 5 --controller race --runs 2000",
            ),
            (
                "compare",
                dict(case=[{"controller": "mpc"}, {"controller": "plan", "mu2": 2}], runs=200),
                "--case controller=mpc --case controller=plan,mu2=2 --runs 200",
            ),
        ]:
            with self.subTest(command):
                result = getattr(tr, command)(model, **keywords)
                expected = printed(
                    command, file, "--set", "k=3", *(w.replace("_", " ") for w in words.split())
                )
                self.assertEqual(lasting(result.to_dict()), lasting(expected))

    def test_a_study_gives_the_papers_figures(self):
        with tempfile.TemporaryDirectory() as folder:
            result = tr.study(tr.scenarios / "lefebvre2017" / "table3.toml", out=folder)
        cells = result.table()
        self.assertEqual(list(cells[cells.column == "scenario 1"].value), [27, 52, 77, 102])
        self.assertIn("<svg", result.to_html())

    def test_errors_and_warnings_are_pythons(self):
        net = two_ways()
        with self.assertRaisesRegex(tr.InputError, "Did you mean 'runs'"):
            tr.simulate(net, rnus=5)
        with self.assertRaisesRegex(tr.InputError, "--depth is 'abc'"):
            tr.simulate(net, depth="abc")
        with self.assertRaisesRegex(tr.InputError, "missing.toml"):
            tr.load("missing.toml")
        with self.assertRaisesRegex(tr.InputError, r"'rwa'.*\n  in \"t\""):
            tr.Net({"raw": 1}, {"t": dict(in_="rwa", delay=1)})
        with self.assertRaises(tr.NoAnswer) as caught:
            tr.plan(net.changed(goal="2*done"))
        self.assertEqual(pickle.loads(pickle.dumps(caught.exception)).result.error, str(caught.exception))
        with self.assertWarnsRegex(tr.TokenraceWarning, "--depth has no effect") as heard:
            tr.simulate(net, controller="race", depth=3)
        self.assertEqual(heard.filename, __file__)
        with warnings.catch_warnings(), self.assertRaises(tr.TokenraceWarning):
            warnings.simplefilter("error")
            tr.simulate(net, controller="race", depth=3, runs=1e15)

    def test_samples_are_the_runs_of_the_result(self):
        with tempfile.TemporaryDirectory() as folder:
            saved = Path(folder, "saved.json")
            tr.simulate(two_ways(), controller="race", runs=1000, checkpoint=saved)
            resumed = tr.simulate(two_ways(), controller="race", runs=30000, checkpoint=saved, samples=True)
        result = tr.simulate(two_ways(), controller="race", runs=30000, samples=True, trace_runs=3)
        durations = result.samples["duration"]
        self.assertEqual(list(durations), list(resumed.samples["duration"]))
        self.assertAlmostEqual(durations.mean(), result.duration.mean)
        self.assertAlmostEqual((durations > 3).mean(), math.exp(-1), delta=5 * math.sqrt(0.25 / 30000))
        self.assertEqual(set(result.samples["outcome"]), {"reached"})
        self.assertEqual(
            list(result.table("trace").groupby("run").time.max().round(5)), list(durations[:3].round(5))
        )

    def test_plants_and_results_outlive_their_files_and_pickling(self):
        with tempfile.TemporaryDirectory() as folder:
            model = tr.load(shutil.copy(MODELS / "spn2.toml", folder), k=10)
        model = pickle.loads(pickle.dumps(model))
        plan = pickle.loads(pickle.dumps(tr.plan(model, scenario=1)))
        self.assertEqual((plan.makespan, plan.table("schedule").time.max()), (52, 52))
        runs = pickle.loads(pickle.dumps(tr.simulate(model, runs=50)))
        for result in plan, runs:
            self.assertIn("&lt;svg", result._repr_html_())

    def test_a_long_call_frees_the_interpreter_reports_progress_and_stops_on_ctrl_c(self):
        shares = []

        def interrupt():  # it can run only while the call does not hold the GIL
            while not shares:
                time.sleep(0.01)
            os.kill(os.getpid(), signal.SIGINT)

        previous = signal.signal(signal.SIGINT, signal.default_int_handler)
        self.addCleanup(signal.signal, signal.SIGINT, previous)
        for controller in "race", lambda run: run.choices[0]:
            shares.clear()
            threading.Thread(target=interrupt, daemon=True).start()
            with self.assertRaises(KeyboardInterrupt):
                tr.simulate(
                    two_ways(), controller=controller, runs=1e15, progress=lambda _, done: shares.append(done)
                )
            self.assertEqual(tr.simulate(two_ways(), runs=10).runs, 10)

    def test_the_examples_of_the_manual_run(self):
        page = (TOP / "docs" / "python.md").read_text()
        blocks = [block.partition("```")[0] for block in page.split("```python\n")[1:]]
        self.assertGreater(len(blocks), 4)
        names = {}
        with tempfile.TemporaryDirectory() as folder:
            self.addCleanup(os.chdir, os.getcwd())
            os.chdir(folder)
            for block in blocks:
                try:
                    exec(block, names)
                except ModuleNotFoundError as missing:
                    self.assertEqual(missing.name, "gymnasium")
