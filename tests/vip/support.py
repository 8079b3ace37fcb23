"""Runs ruim and the simulators in one scratch folder. RUIM names the binary."""

import atexit
import json
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parents[2]
EXAMPLES = REPOSITORY / "examples"
CARD_SOURCES = sorted(EXAMPLES.glob("card/*.v"))
HANDSET_SOURCES = [*sorted(EXAMPLES.glob("handset/*.sv")), EXAMPLES / "reader/reader_line.sv"]
WORK = Path(tempfile.mkdtemp())
atexit.register(shutil.rmtree, WORK)
shutil.copy(EXAMPLES / "card/rom.hex", WORK)


def run(*command, status=0, env=None):
    """Returns all that it printed. A `status` of None is any failure."""
    done = subprocess.run(
        command,
        check=False,
        cwd=WORK,
        env=env,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=900,
    )
    assert done.returncode != 0 if status is None else done.returncode == status, done.stdout
    return done.stdout


def ruim(*arguments, status=0):
    return run(os.environ["RUIM"], *arguments, status=status)


def report(name):
    return json.loads((WORK / name).read_text())


def results(name):
    """What must not depend on the simulator."""
    same = ("name", "status", "cycles", "atrs", "exchanges", "comparisons")
    return [
        {key: test[key] for key in same}
        | {"findings": [(f["rule"], f["cycle"], f["message"]) for f in test["findings"]]}
        for test in report(name)["tests"]
    ]


def results_of_ruim_run(design, status):
    vectors, design = EXAMPLES / f"{design}.vec", EXAMPLES / f"{design}.toml"
    # With a folder for waves there is no rerun, and so no second build.
    ruim("run", vectors, "--dut", design, "--waves", "waves", "--json", "own.json", status=status)
    return results("own.json")
