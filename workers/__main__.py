"""`python -m workers` runs one worker against `REDIS_URL`."""

import sys

from fewsteps.server.logs import log_as_json
from fewsteps.server.settings import Settings, SettingsError
from fewsteps.server.store import StoreTooNewError
from workers.worker import Worker


def main() -> None:
    try:
        settings = Settings.from_environment()
    except SettingsError as error:
        sys.exit(str(error))
    if settings.redis_url is None:
        sys.exit("A worker needs REDIS_URL.")
    log_as_json(settings)
    try:
        Worker(settings.redis_url, settings).run()
    except StoreTooNewError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
