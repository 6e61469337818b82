"""A blueprint whose decorators both describe a request's fields and read them."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import wraps
from typing import cast

import flask_smorest
from flask import Response

from fewsteps.operations.fields.request import Request, schema_of
from fewsteps.operations.jobs import SubmissionSchema
from service.bodies import JSON, MULTIPART, read_request

View = Callable[..., Response]

NO_CACHE = {
    "name": "Cache-Control",
    "in": "header",
    "description": "`no-cache` has the answer computed afresh.",
    "schema": {"type": "string", "examples": ["no-cache"]},
}
REQUEST_KEY = {
    "name": "Idempotency-Key",
    "in": "header",
    "description": "For a day, a request with the same key and fields is led to the same job.",
    "schema": {"type": "string"},
}
_ID = {"in": "path", "schema": {"type": "string", "minLength": 1}, "example": "example"}
LOCATION = {"Location": {"description": "Where to get it.", "schema": {"type": "string"}}}


class Blueprint(flask_smorest.Blueprint):  # type: ignore[misc]
    def add_url_rule(self, rule: str, endpoint: str | None, view: View, **options: object) -> None:
        # The page at /docs makes an alignment or a job for this word to stand for.
        names = re.findall(r"<(\w+)>", rule)
        ids = [_ID | {"name": name} for name in names]
        view = self.doc(parameters=ids)(view) if ids else view
        super().add_url_rule(rule, endpoint, self.doc(operationId=view.__name__)(view), **options)

    def takes(
        self,
        request_type: type[Request],
        example: Mapping[str, object] | None = None,
        headers: Sequence[object] = (),
    ) -> Callable[[View], View]:
        """Pass the view the request, read from the body and the query string."""
        body, query = (schema_of(request_type, in_query=where) for where in (False, True))
        description: dict[str, object] = {}
        if body.fields:
            content = {JSON: {"schema": body, "example": example}, MULTIPART: {"schema": body}}
            description["requestBody"] = {"required": True, "content": content}
        if parameters := [*headers, *[{"in": "query", "schema": query}] * bool(query.fields)]:
            description["parameters"] = parameters

        def decorate(view: View) -> View:
            @wraps(view)
            def reading_view(**path: str) -> Response:
                return view(read_request(request_type), **path)

            refusing_view = self.alt_response(422, "Refused")(reading_view)
            return cast(View, self.doc(**description)(refusing_view))

        return decorate

    def also_as(self, description: str, *media_types: str) -> Callable[[View], View]:
        """Describe the kinds of text that a view can answer with."""

        def decorate(view: View) -> View:
            for media_type in media_types:
                view = self.alt_response(
                    200, schema={"type": "string"}, content_type=media_type, description=description
                )(view)
            return view

        return decorate

    def looks_up(self, view: View) -> View:
        """Describe the errors of a view that looks an id up in the store."""
        view = self.alt_response(503, "Unavailable")(view)
        return cast(View, self.alt_response(404, "NotFound")(view))

    def queues(self, view: View) -> View:
        """Describe the replies of a view that submits a job."""
        job = {"schema": SubmissionSchema, "headers": LOCATION}
        view = self.alt_response(200, description="The same work is finished.", **job)(view)
        view = self.alt_response(202, description="It is queued or running.", **job)(view)
        return self.looks_up(view)
