"""The Python interface. `Client` calls a service, and `Local` does the work in this process.

Their keyword arguments are the request fields of docs/api.md.
"""

from fewsteps.client.errors import JobError, RequestError, UnavailableError
from fewsteps.client.local import Local
from fewsteps.client.remote import Client

__all__ = ["Client", "JobError", "Local", "RequestError", "UnavailableError"]
