"""The OpenAPI description of the routes, which `make generate` writes to `openapi.yaml`."""

import flask_smorest
from flask import Flask

from fewsteps import __version__
from fewsteps.operations.fields.costs import CostTableSchema, NamedCostsSchema
from fewsteps.operations.fields.types import FileText
from service.replies import PROBLEM_JSON
from service.schemas.problems import ProblemSchema

DESCRIPTION = """\
Maximum-parsimony phylogenetics: score trees at once, and queue searches for the shortest.

A POST takes JSON or a multipart form with the same field names. In a form any field may be a \
file, and a list or object is JSON text. An unknown field is an error. Sites are numbered from 1. \
Replies may gain fields in later versions."""

ERRORS = {
    "Refused": "A field cannot be used; `detail` says where and why.",
    "NotFound": "Nothing has this id.",
    "NoTreeYet": "The job has found no tree.",
    "Unavailable": "The store is down or full. Try again after `Retry-After` seconds.",
    "Error": "Any other error: malformed JSON (400), no valid key (401), a foreign page or host "
    "(403), a size past a limit (413), a body of another type (415), or too many requests or jobs "
    "(429).",
}


class Api(flask_smorest.Api):  # type: ignore[misc]
    DEFAULT_ERROR_RESPONSE_NAME = "Error"

    def __init__(self, app: Flask) -> None:
        app.config.update(
            API_TITLE="fewsteps",
            API_VERSION=__version__,
            API_SPEC_OPTIONS={"info": {"description": DESCRIPTION}, "security": [{}, {"key": []}]},
            OPENAPI_VERSION="3.1.0",
            OPENAPI_URL_PREFIX="/",
        )
        super().__init__(app)
        key = {"type": "http", "scheme": "bearer", "description": "Needed if the service has keys."}
        self.spec.components.security_scheme("key", key)
        self.register_field(FileText, "string", None)
        self.spec.components.schema("CostTable", schema=CostTableSchema)
        self.spec.components.schema("NamedCosts", schema=NamedCostsSchema)
        for name, description in ERRORS.items():
            content = {PROBLEM_JSON: {"schema": ProblemSchema}}
            self.spec.components.response(name, {"description": description, "content": content})

    def _register_responses(self) -> None:
        """`ERRORS` stands in for flask-smorest's error replies."""

    def _register_pagination_header(self) -> None:
        """Pages are linked by a cursor in the body."""
