"""Logging."""

import logging
import secrets

log = logging.getLogger("glassplan")


def log_failure(event: str, **fields: object) -> str:
    """Log the exception being handled, and return the reference that the user is given."""
    reference = secrets.token_hex(4)
    log.exception("%s, reference %s", event, reference, extra={"fields": fields | {"reference": reference}})
    return reference
