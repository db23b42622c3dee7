"""What was stored with release 1, or written against it, still works: release1_test.py PROGRAM"""
import json
import math
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

HERE = Path(__file__).resolve().parent
PROGRAM = str(Path(sys.argv.pop(1)).resolve())
KINDS = {str: "text", bool: "boolean", int: "number", float: "number"}
SIMULATE = "simulate cell.toml --checkpoint simulate.checkpoint.json --usage "


def keys_of(value, path=""):
    if isinstance(value, dict):
        return {key for name, item in value.items() for key in keys_of(item, f"{path}/{name}")}
    if isinstance(value, list):
        return {key for item in value for key in keys_of(item, path + "/*")}
    return set() if value is None else {f"{path} {KINDS[type(value)]}"}


def saved_units(name):
    return json.loads((HERE / "stored" / name).read_text())["checkpoint"]["units"]


class Release1(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        self.restore()

    def restore(self):
        shutil.copytree(HERE / "stored", self.folder, dirs_exist_ok=True)

    def call(self, line, status=0, given=""):
        done = subprocess.run([PROGRAM, *line.replace("OUT", ".").split()], cwd=self.folder, input=given,
                              capture_output=True, text=True, timeout=600)
        self.assertEqual(done.returncode, status, f"{line}: {done.stderr}")
        return done.stdout

    def answer(self, line):
        return json.loads(self.call(line + " --json"))

    def assert_same_mean(self, new, old):
        errors = [(side["ci95"][1] - side["mean"]) / 1.96 for side in (new, old)]
        self.assertLessEqual(abs(new["mean"] - old["mean"]), 5 * math.hypot(*errors))

    def test_every_flag_is_still_there(self):
        for command, flags in json.loads((HERE / "flags.json").read_text()).items():
            self.assertEqual(set(flags) - set(self.call(command + " --help").split()), set(), command)

    def test_every_key_and_answer_is_still_there(self):
        for old in json.loads((HERE / "answers.json").read_text()):
            with self.subTest(old["call"]):
                new = self.answer(old["call"])
                self.assertEqual(set(old["keys"]) - keys_of(new), set())
                for key, value in old["exact"].items():
                    self.assertAlmostEqual(new[key], value, places=6, msg=key)
                if "duration" in old:
                    self.assert_same_mean(new["duration"], old["duration"])

    def test_control_speaks_the_same_lines(self):
        given = '{"transition": "load", "time": 2}\nnonsense\n'
        lines = self.call("control cell.toml", given=given).splitlines()
        advice, refusal = json.loads(lines[1]), json.loads(lines[2])
        for key, value in {"format": 1, "status": "fire", "now": 2, "transition": "load", "due": 2}.items():
            self.assertEqual(advice[key], value)
        self.assertEqual((refusal["status"], type(refusal["error"])), ("error", str))

    def test_a_checkpoint_of_simulate_resumes_however_its_options_are_spelt(self):
        saved = saved_units("simulate.checkpoint.json")[0]["runs"]
        results = []
        for options in ("--deadline 20 --runs 30000 --set parts=4 --scenario nominal",
                        "--deadline 20.0 --runs 3e4 --set parts=2*2 --controller mpc --seed 1 --depth 5"):
            self.restore()
            result = self.answer(SIMULATE + options)
            self.assertEqual((result["runs"], result["performance"]["new_runs"]), (30000, 30000 - saved))
            self.assertEqual(result["usage"]["firings"]["unload"], 4)
            results.append(result["duration"])
        self.assertEqual(results[0], results[1])
        afresh = self.answer("simulate cell.toml --set parts=4 --seed 2")
        self.assert_same_mean(results[0], afresh["duration"])

    def test_a_checkpoint_for_other_options_is_refused(self):
        for options in ("--deadline 21", "--deadline 20 --controller race", "--deadline 20 --seed 2"):
            self.call(SIMULATE + "--runs 30000 --set parts=4 " + options, status=2)

    def test_a_checkpoint_of_a_shop_keeps_its_controller(self):
        saved = saved_units("shop.checkpoint.json")[0]["runs"]
        for runs, before in ((5000, saved), (5500, 5000)):
            result = self.answer(f"simulate shop.toml --runs {runs} --checkpoint shop.checkpoint.json")
            self.assertEqual(result["controller"], "mpc")
            self.assertEqual(result["performance"]["new_runs"], runs - before)

    def test_a_checkpoint_of_a_study_keeps_its_finished_cells_and_runs(self):
        finished, begun = saved_units("study.checkpoint.json")[:2]
        (self.folder / "study.checkpoint.json").rename(self.folder / "checkpoint.json")
        result = self.answer("run study.toml --out OUT --resume")
        self.assertEqual(result["performance"]["new_runs"], 2 * (20000 - begun["runs"]))
        first, second = result["studies"][0]["rows"]
        self.assertEqual([cell["value"] for cell in first["cells"][1:3]],
                         [old["duration"]["mean"] for old in finished["answer"]["results"]])
        self.assertEqual([second["cells"][0]["value"], second["cells"][3]["value"]], [15, 28])
        self.assertEqual(second["differences"][0]["runs"], 20000)


if __name__ == "__main__":
    unittest.main()
