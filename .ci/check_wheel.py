"""Check a wheel that is installed beside this interpreter: what it holds, and that it plans outside the checkout."""

import os
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

with zipfile.ZipFile(sys.argv[1]) as wheel:
    top_level = {name.split("/")[0] for name in wheel.namelist() if ".dist-info/" not in name}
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
print("The wheel plans outside the checkout.")
