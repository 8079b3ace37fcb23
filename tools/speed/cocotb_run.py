"""Builds the RTL for cocotb_session.py, or runs it. Usage: cocotb_run.py FOLDER [VERILATOR_ARG...]

With arguments for Verilator it builds, and without them it runs.
"""

import sys
from pathlib import Path

from cocotb_tools.check_results import get_results
from cocotb_tools.runner import get_runner

TOP = "ruim_bench"


def main(folder: str, *arguments: str) -> int:
    runner = get_runner("verilator")
    if arguments:
        # By default cocotb makes every signal visible, which slows the model; this shows only the top's.
        visible = Path(folder).resolve().with_suffix(".vlt")
        visible.write_text(f'`verilator_config\npublic_flat_rw -module "{TOP}" -var "*"\n')
        options = ["--no-public-flat-rw", str(visible), *arguments]
        runner.build(
            hdl_toplevel=TOP, build_dir=folder, build_args=options, timescale=("1ns", "1ns")
        )
        return 0
    results = runner.test("cocotb_session", TOP, hdl_toplevel_lang="verilog", build_dir=folder)
    tests, failed = get_results(results)
    return 0 if tests and not failed else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
