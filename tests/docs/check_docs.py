"""Checks the manual against the program: check_docs.py PROGRAM [PAGE...]

Each page is followed from its top, in a folder of its own that looks like the checkout:
- a block whose first line is `# NAME.toml`, or that follows `<!-- file: NAME -->`, is saved under that name;
- a ```sh block is run, and must succeed;
- each line of a block that follows `<!-- output -->` must be in the output of the last one, but for "...".
Links must lead somewhere, the README must link every page, and docs/commands.md must match the help.
"""

import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

TOP = Path(__file__).resolve().parents[2]
BLOCK = re.compile(r"(?:^<!-- (output|file: \S+) -->\n+)?^```(\w*)\n(.*?)^```$", re.M | re.S)
LINK = re.compile(r"\]\(([^)\s:]+)\)")


def anchors(page: Path) -> set[str]:
    headings = re.findall(r"^#+ (.*)$", BLOCK.sub("", page.read_text()), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def broken_links(page: Path) -> list[str]:
    faults = []
    for link in LINK.findall(re.sub(r"`[^`\n]*`", "", BLOCK.sub("", page.read_text()))):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            faults.append(f"the link to {link} leads nowhere")
    return faults


def failed_commands(page: Path, program: Path, folder: Path) -> list[str]:
    for entry in TOP.iterdir():
        if entry.is_dir() and not entry.name.startswith((".", "build", "results")):
            (folder / entry.name).symlink_to(entry)
    (folder / "build").symlink_to(program.parent)
    environment = dict(os.environ, PATH=f"{program.parent}:{os.environ['PATH']}")
    faults = []
    output = ""
    for mark, language, text in BLOCK.findall(page.read_text()):
        if named := re.match(r"file: (\S+)", mark) or re.match(r"# ([\w-]+\.toml)\n", text):
            (folder / named[1]).write_text(text)
        elif mark == "output":
            lines = (" ".join(line.split()) for line in text.splitlines())
            if absent := [line for line in lines if line != "..." and line not in " ".join(output.split())]:
                faults.append(f"the output lacks '{absent[0]}'; it is:\n{output}")
        elif language == "sh":
            done = subprocess.run(["bash", "-eo", "pipefail", "-c", text], cwd=folder, env=environment,
                                  stdin=subprocess.DEVNULL, capture_output=True, text=True)
            output = done.stdout + done.stderr
            if done.returncode != 0:
                faults.append(f"status {done.returncode} from\n{text}{done.stderr}")
    return faults


def own_faults(page: Path, program: Path) -> list[str]:
    if page == TOP / "README.md":
        linked = {link.partition("#")[0] for link in LINK.findall(page.read_text())}
        return [f"no link to docs/{other.name}" for other in TOP.glob("docs/*.md")
                if f"docs/{other.name}" not in linked]
    if page == TOP / "docs/commands.md":
        if page.read_text() != subprocess.check_output([program, "--manual", "markdown"], text=True):
            return ["it differs from the help: run `make manual`"]
    return []


def main() -> int:
    program = Path(sys.argv[1]).resolve()
    pages = [Path(name).resolve() for name in sys.argv[2:]] or [TOP / "README.md", *TOP.glob("docs/*.md")]
    status = 0
    for page in sorted(pages):
        start = time.monotonic()
        with tempfile.TemporaryDirectory() as folder:
            faults = broken_links(page) + own_faults(page, program)
            faults += failed_commands(page, program, Path(folder))
        print(f"{page.name}: {len(faults)} faults, {time.monotonic() - start:.1f} s", flush=True)
        for fault in faults:
            print(f"  {fault}")
            status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
