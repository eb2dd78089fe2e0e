"""Solves both examples in a terminal chat, and rewrites the README's sample reply and its two pictures.

python -m scripts.readme_example
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import textwrap
from pathlib import Path

from bot.console import PROMPT

ROOT = Path(__file__).parents[1]
WIDTH = 118
SITE_COMMANDS = "example site\nsolve for 30s\n"
MOST_LINES = {"Alerts": 3, "Shortages": 3, "Changeovers": 4}
"""The lists that are cut short, and how many lines each keeps, with its heading."""


def sample(transcript: str) -> str:
    """The reply to the transcript's last command, wrapped and with its lists cut short."""
    reply = transcript[transcript.rindex("Plan 1:") :].split("Chart saved")[0].split(PROMPT)[0]
    blocks = []
    for block in reply.replace("\N{NO-BREAK SPACE}", " ").strip().split("\n\n"):
        lines = block.splitlines()
        most = MOST_LINES.get(lines[0], len(lines))
        kept = [textwrap.fill(line, WIDTH, break_on_hyphens=False) for line in lines[:most]]
        blocks.append("\n".join(kept + ["…"] * (len(lines) > most)))
    return "\n\n".join(blocks)


def solved(commands: str, picture: str) -> str:
    """Type the commands in a new chat, save the chart of its plan as `picture`, and return the transcript."""
    with tempfile.TemporaryDirectory() as scratch:
        command = [sys.executable, "-m", "bot", "chat", "--out", scratch]
        settings = os.environ | {"GLASSPLAN_DATA_DIR": scratch}
        transcript = subprocess.check_output(command, input=commands, text=True, env=settings, cwd=ROOT)
        shutil.copyfile(Path(scratch, "plan-1.png"), ROOT / "docs" / "images" / picture)
    return transcript


def main() -> None:
    transcript = solved("example\nsolve\n", "plan.png")
    solved(SITE_COMMANDS, "site.png")
    readme = ROOT / "README.md"
    block = re.compile(r"(?<=```\n)Plan 1:.*?(?=\n```)", re.DOTALL)
    readme.write_text(block.sub(lambda _: sample(transcript), readme.read_text("utf-8"), count=1), "utf-8")


if __name__ == "__main__":
    main()
