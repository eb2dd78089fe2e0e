"""Writing in a folder that may be closed to this user.

On Windows, `tempfile` takes a refusal for a name that is in use, and tries two billion other names. So a folder that
somebody else chose is checked here before `tempfile` is let into it.
"""

import uuid
from pathlib import Path


def check_writable(folder: Path) -> None:
    """Raise `OSError` unless a file can be made in `folder`."""
    probe = folder / f".glassplan-{uuid.uuid4().hex[:12]}"
    try:
        probe.touch(exist_ok=False)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(folder)) from None
    probe.unlink()
