"""A Flask route that does nothing, against which the service's rate is measured."""

from flask import Flask, Response, jsonify, request

app = Flask(__name__)


@app.post("/v1/score")
def score() -> Response:
    return jsonify(fields=len(request.get_json()))
