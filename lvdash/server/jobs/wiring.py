"""Connecting the board and the background callback to the app."""

from typing import Annotated, Any

from dash import Dash, Input, Output
from flask import Flask, Response, request
from pydantic import BaseModel, Field, ValidationError

from lvdash.server.jobs.stores import store
from lvdash.server.jobs.work import board, run_job
from lvdash.ui import ids


class _Poll(BaseModel):
    key: Annotated[str, Field(pattern="^[0-9a-f]{64}$")]
    watcher: Annotated[str, Field(max_length=24)]
    """Random, and new with each visit."""
    leave: bool = False


def _ticket(body: Any) -> str:
    try:
        return str(body["inputs"][0]["value"]["ticket"])
    except (LookupError, TypeError):
        return ""


def connect(app: Dash) -> None:
    server: Flask = app.server
    app.callback(
        Output(ids.JOB_DONE, "data"), Input(ids.JOB_REQUEST, "data"),
        background=True, manager=store().manager(), interval=1500, prevent_initial_call=True,
    )(run_job)  # fmt: skip

    @server.post(f"{app.config.routes_pathname_prefix}api/job")
    def poll() -> Response:
        try:
            wish = _Poll.model_validate_json(request.get_data())
        except ValidationError:
            return Response('{"refusal": "The request was not understood."}', 400, mimetype="application/json")
        if wish.leave:
            board().leave(wish.key, wish.watcher)
            return Response(status=204)
        return Response(board().poll(wish.key, wish.watcher), mimetype="application/json")

    @server.before_request
    def admit() -> Response | None:
        """No process starts without a ticket."""
        starting = request.path.endswith("/_dash-update-component") and not request.args.get("cacheKey")
        return (
            Response(status=204)
            if starting and not board().redeem(_ticket(request.get_json(silent=True)))
            else None
        )
