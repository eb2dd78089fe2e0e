"""Check the glassplan that is installed beside this interpreter: what it holds, and that it plans anywhere."""

import os
import subprocess
import sys
import tempfile
from importlib import metadata
from pathlib import Path

installed = {path.parts[0] for path in metadata.files("glassplan")}
top_level = {name for name in installed if name != ".." and not name.endswith(".dist-info")}  # the command is in ".."
assert top_level == {"bot", "planning"}, top_level

with tempfile.TemporaryDirectory() as folder:
    chat = subprocess.run(
        [Path(sys.executable).with_name("glassplan"), "chat", "--out", "out"],
        input="example\nsolve for 2s\nlanguage pt-BR\nmostrar 1\nmodelo\n",
        cwd=folder,
        env=os.environ | {"GLASSPLAN_DATA_DIR": f"{folder}/data"},
        stdout=subprocess.PIPE,
        text=True,
        timeout=300,
        check=True,
    )
    saved = sorted(path.suffix for path in Path(folder, "out").iterdir())
assert "Plan 1: R$" in chat.stdout and "Plano 1: R$" in chat.stdout, chat.stdout
assert saved == [".png", ".xlsx", ".xlsx"], saved
print(f"Installed from {sys.argv[1]}, it plans outside the checkout.")
