"""Uses both examples in a terminal chat, and rewrites the README's conversation and its two pictures.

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
NOW = "2027-03-01T07:00"
CONVERSATION = {
    "example": 1,
    "solve": 1,
    "publish 1": 1,
    "what runs on IS2 on Friday?": 3,
    "and on the 19th?": 1,
    "are we going to be short of anything?": 3,
    "can we ship 50 t of ln355-03 by the 19th?": 1,
    "IS3 broke, back on Thursday": 3,
    "what if IS2 stops for 3 days from the 8th?": 4,
}
"""What is typed, and how many lines of each reply are kept."""


def sample(transcript: str) -> str:
    """The conversation, with the first lines of each reply and without those that only show progress."""
    blocks = []
    for exchange in transcript.replace("\N{NO-BREAK SPACE}", " ").split(PROMPT)[1:]:
        typed, *lines = (line for line in exchange.splitlines() if line.strip())
        start = max((place + 1 for place, line in enumerate(lines) if "[Cancel" in line), default=0)
        kept = [textwrap.fill(line, WIDTH, break_on_hyphens=False) for line in lines[start:][: CONVERSATION[typed]]]
        blocks.append("\n".join([f"> {typed}", *kept]))
    return "\n\n".join(blocks)


def solved(commands: str, picture: str) -> str:
    """Type the commands in a new chat, save the chart of its plan as `picture`, and return the transcript."""
    with tempfile.TemporaryDirectory() as scratch:
        command = [sys.executable, "-m", "bot", "chat", "--out", scratch, "--now", NOW]
        settings = os.environ | {"GLASSPLAN_DATA_DIR": scratch}
        transcript = subprocess.check_output(command, input=commands, text=True, env=settings, cwd=ROOT)
        shutil.copyfile(Path(scratch, "plan-1.png"), ROOT / "docs" / "images" / picture)
    return transcript


def main() -> None:
    transcript = solved("".join(f"{line}\n" for line in CONVERSATION), "plan.png")
    solved(SITE_COMMANDS, "site.png")
    readme = ROOT / "README.md"
    block = re.compile(r"(?<=```\n)> example\n.*?(?=\n```)", re.DOTALL)
    readme.write_text(block.sub(lambda _: sample(transcript), readme.read_text("utf-8"), count=1), "utf-8")


if __name__ == "__main__":
    main()
