"""Turns what went wrong into a status and a sentence for a person."""

import logging
import sqlite3
from collections.abc import Mapping

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from pydantic import BaseModel
from starlette.exceptions import HTTPException

from twin.errors import InputError, NotFoundError

log = logging.getLogger(__name__)

_PLAINER = {"extra_forbidden": "unknown key", "missing": "this is missing"}


class Problem(BaseModel):
    detail: str


def refusal(status: int, detail: str, headers: Mapping[str, str] | None = None) -> JSONResponse:
    # The sentence may quote input, and JSON can carry half of a UTF-16 pair.
    return JSONResponse({"detail": detail.encode(errors="replace").decode()}, status, headers)


def explain_errors(app: FastAPI) -> None:
    @app.exception_handler(HTTPException)
    def refused(request: Request, error: HTTPException) -> JSONResponse:
        return refusal(error.status_code, error.detail, error.headers)

    @app.exception_handler(InputError)
    def bad_input(request: Request, error: InputError) -> JSONResponse:
        return refusal(404 if isinstance(error, NotFoundError) else 422, str(error))

    @app.exception_handler(RequestValidationError)
    def bad_request(request: Request, error: RequestValidationError) -> JSONResponse:
        first = error.errors()[0]
        if first["type"] == "json_invalid":
            return refusal(422, f"The body is not valid JSON: {first['ctx']['error']}.")
        where = ".".join(map(str, first["loc"][1:] or first["loc"]))
        reason = _PLAINER.get(first["type"], first["msg"][:1].lower() + first["msg"][1:])
        return refusal(422, f"{where}: {reason}. /api/openapi.json describes this request.")

    @app.exception_handler(sqlite3.Error)
    def store_failed(request: Request, error: sqlite3.Error) -> JSONResponse:
        log.error("%s %s failed in the store: %s", request.method, request.url.path, error)
        return refusal(
            503, f"The store has failed ({error}), so nothing was changed. Check the disk."
        )

    @app.exception_handler(Exception)
    def failed(request: Request, error: Exception) -> JSONResponse:
        return refusal(500, "The twin failed at this request. Its log has the details.")
