"""Logs as one JSON object a line, on standard error."""

import json
import logging
from collections.abc import Iterable, Mapping
from contextvars import ContextVar
from datetime import UTC, datetime

from fewsteps.server.settings import Settings

about: ContextVar[Mapping[str, object] | None] = ContextVar("about", default=None)
"""What every line should carry for now, such as the id of the request or the job."""


class JsonFormatter(logging.Formatter):
    """A record's extra fields are given as `extra={"fields": {...}}`."""

    def __init__(self, secrets: Iterable[str]) -> None:
        super().__init__()
        self._secrets = sorted(secrets, key=len, reverse=True)

    def format(self, record: logging.LogRecord) -> str:
        fields = {"message": record.getMessage(), **(about.get() or {})}
        fields |= getattr(record, "fields", {})
        if record.exc_info:
            fields["exception"] = self.formatException(record.exc_info)
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "process": record.process,
        }
        return json.dumps(line | {name: self._hidden(value) for name, value in fields.items()})

    def _hidden(self, value: object) -> object:
        """Nothing logs a key on purpose, but a client may put one in a path."""
        if isinstance(value, str):
            for secret in self._secrets:
                value = value.replace(secret, "[secret]")
        return value


def log_as_json(settings: Settings) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(
        JsonFormatter(filter(None, (*settings.api_keys, settings.callback_secret)))
    )
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.getLogger("fewsteps").setLevel(logging.INFO)
    logging.getLogger("gunicorn.error").handlers = [handler]
    logging.captureWarnings(True)
