"""What a public site needs around the page: a prefix, headers, compression and a cap on requests."""

import os
from collections.abc import Iterable
from functools import cache
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from dash import Dash
from flask import Flask, Response
from flask_compress import Compress

from lvdash.server.static import keep_static_files

MAX_REQUEST_BYTES = 10_000_000
"""The largest upload in base64, beside the largest scenario."""


def path_prefix() -> str | None:
    """LVDASH_PREFIX as `/course/`, or None to leave the choice to Dash's own settings."""
    prefix = os.environ.get("LVDASH_PREFIX", "").strip("/")
    return f"/{prefix}/" if prefix else None


def _without_prefix(application: WSGIApplication, prefix: str) -> WSGIApplication:
    """Answers whether or not the proxy has removed the prefix."""

    def strip(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        path = environ.get("PATH_INFO", "")
        if f"{path}/".startswith(prefix):
            environ["PATH_INFO"] = "/" + path[len(prefix) :]
        return application(environ, start_response)

    return strip


def prepare(app: Dash) -> None:
    server: Flask = app.server
    server.config.update(
        MAX_CONTENT_LENGTH=MAX_REQUEST_BYTES, COMPRESS_ALGORITHM=["zstd", "gzip"], COMPRESS_LEVEL=1,
        COMPRESS_ZSTD_LEVEL=1, COMPRESS_STREAMS=False,
    )  # fmt: skip
    Compress(server)
    keep_static_files(server)
    if prefix := path_prefix():
        server.wsgi_app = _without_prefix(server.wsgi_app, prefix)  # type: ignore[method-assign,assignment]

    @cache
    def headers() -> dict[str, str]:
        policy = (
            "default-src 'self'",
            f"script-src 'self' {' '.join(app.csp_hashes())}",
            "style-src 'self' 'unsafe-inline'",  # Plotly and Mantine write their styles as they run
            "img-src 'self' data: blob:",
            "object-src 'none'",
            "base-uri 'none'",
            "form-action 'none'",
            f"frame-ancestors {os.environ['LVDASH_EMBEDDERS']}" if os.environ.get("LVDASH_EMBEDDERS") else "",
        )
        return {
            "Content-Security-Policy": "; ".join(filter(None, policy)),
            "X-Content-Type-Options": "nosniff",
            "Referrer-Policy": "no-referrer",
            "Permissions-Policy": "camera=(), microphone=(), geolocation=()",
        }

    @server.after_request
    def secure(response: Response) -> Response:
        response.headers.update(headers())
        response.headers.setdefault("Cache-Control", "no-cache")
        return response
