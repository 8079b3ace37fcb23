"""Puts libruim_vip.so into the wheel: the one that RUIM_VIP_LIBRARY names, or else a new build."""

import json
import os
import shutil
import subprocess
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

REPOSITORY = Path(__file__).resolve().parents[2]


def build_library() -> str:
    if not shutil.which("cargo"):
        raise RuntimeError("install Rust, or name a built libruim_vip.so in RUIM_VIP_LIBRARY")
    cargo = ["cargo", "build", "--release", "--locked", "--package", "ruim-vip"]
    cargo += ["--message-format", "json-render-diagnostics"]
    messages = subprocess.check_output(cargo, cwd=REPOSITORY, text=True).splitlines()
    files = [file for message in messages for file in json.loads(message).get("filenames", [])]
    return str(next(file for file in files if file.endswith("libruim_vip.so")))


class Library(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        library = os.environ.get("RUIM_VIP_LIBRARY") or build_library()
        build_data["force_include"][library] = "ruim/libruim_vip.so"
        for licence in REPOSITORY.glob("LICENSE-*"):
            build_data["extra_metadata"][str(licence)] = licence.name
        platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
        build_data.update(pure_python=False, tag=f"py3-none-{platform}")
