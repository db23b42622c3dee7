"""Starts the program, alone or as MPI ranks, in a folder of its own."""

import os
import pwd
import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
PATIENCE_SECONDS = 300


def wait_until(holds: Callable[[], bool]) -> None:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not holds():
        if time.monotonic() > deadline:
            raise TimeoutError("waited too long")
        time.sleep(0.01)


def status_fields(pid: int) -> list[str]:
    """The state, the parent and the rest of /proc/PID/stat; nothing for a process that is gone."""
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    except OSError:
        return []


def children_of(parent: int) -> list[int]:
    pids = (int(name) for name in os.listdir("/proc") if name.isdigit())
    return sorted(pid for pid in pids if status_fields(pid)[1:2] == [str(parent)])


def kill_with_children(process: "subprocess.Popen[str]") -> None:
    if process.poll() is None:
        ranks = children_of(process.pid)
        for pid in [*ranks, process.pid]:
            try:
                os.kill(pid, signal.SIGKILL)
            except ProcessLookupError:
                pass
        wait_until(lambda: all(status_fields(pid)[:1] in ([], ["Z"]) for pid in ranks))
    process.communicate()


class Launcher:
    """Under root the program runs as `nobody`: mpirun wants that, and root could write to any folder."""

    def __init__(self, program: Path, mpirun: str) -> None:
        self.mpirun = mpirun
        self.started: list["subprocess.Popen[str]"] = []
        self.temporary = tempfile.TemporaryDirectory(prefix="tokenrace-")
        self.folder = Path(self.temporary.name)
        self.program = Path(shutil.copy(program, self.folder))
        models = HERE.parents[1] / "scenarios" / "models"
        plugins = program.parent.glob("tokenrace_mpi.so")
        for file in [*plugins, HERE / "loopback.conf", *models.glob("*.toml")]:
            Path(shutil.copy(file, self.folder)).chmod(0o755)
        self.program.chmod(0o755)
        self.identity: dict[str, Any] = {}
        if os.geteuid() == 0:
            nobody = pwd.getpwnam("nobody")
            self.identity = {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
            os.chown(self.folder, nobody.pw_uid, nobody.pw_gid)

    def close(self) -> None:
        for process in self.started:
            if process.returncode is None:
                kill_with_children(process)
        self.temporary.cleanup()

    def write(self, name: str, text: str) -> None:
        (self.folder / name).write_text(text)
        (self.folder / name).chmod(0o644)

    def start(self, words: str, ranks: int = 1, prefix: str = "", **options: Any) -> "subprocess.Popen[str]":
        """`prefix` goes between the launcher and the program."""
        environment = dict(os.environ, HOME=str(self.folder), TMPDIR=str(self.folder))
        command = [*prefix.split(), str(self.program), *words.split()]
        if ranks > 1:
            environment["OMPI_MCA_mca_base_param_files"] = str(self.folder / "loopback.conf")
            environment["OMPI_MCA_btl_vader_backing_directory"] = str(self.folder)
            # From version 5 on, the launcher does not read that file.
            environment["PRTE_MCA_rmaps_default_mapping_policy"] = ":oversubscribe"
            # Open MPI does not free all that it takes.
            environment["ASAN_OPTIONS"] = environment.get("ASAN_OPTIONS", "") + ":detect_leaks=0"
            command = [self.mpirun, "-n", str(ranks), *command]
        process = subprocess.Popen(command, cwd=self.folder, env=environment, text=True,
                                   stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                                   **self.identity, **options)
        self.started.append(process)
        return process

    def run(self, words: str, ranks: int = 1, prefix: str = "",
            **options: Any) -> "subprocess.CompletedProcess[str]":
        return finished(self.start(words, ranks, prefix, **options))


def finished(process: "subprocess.Popen[str]") -> "subprocess.CompletedProcess[str]":
    out, err = process.communicate(timeout=PATIENCE_SECONDS)
    return subprocess.CompletedProcess(process.args, process.returncode, out, err)
