"""Scripts and styles: read and compressed once in each process, and kept by browsers."""

import gzip
import hashlib
import threading
from dataclasses import dataclass
from pathlib import PurePosixPath

from dash.exceptions import DependencyException
from dash.fingerprint import check_fingerprint
from flask import Flask, Response, request

_FOLDERS = ("/_dash-component-suites/", "/assets/")
_CONDITIONS = ("HTTP_IF_NONE_MATCH", "HTTP_IF_MODIFIED_SINCE", "HTTP_RANGE")
_MEDIA_TYPES = {
    ".js": "text/javascript",
    ".mjs": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
    ".json": "application/json",
    ".map": "application/json",
    ".ico": "image/x-icon",
    ".png": "image/png",
    ".woff2": "font/woff2",
}
"""Flask and Dash ask `mimetypes`, which on Windows repeats whatever other programs wrote in the registry."""
_YEAR = 365 * 24 * 3600


@dataclass(frozen=True)
class _File:
    compressed: bytes
    media_type: str | None
    etag: str


def _with_media_type(response: Response) -> Response:
    media_type = _MEDIA_TYPES.get(PurePosixPath(request.path).suffix)
    if media_type and response.status_code < 300 and any(folder in request.path for folder in _FOLDERS):
        response.mimetype = media_type
    return response


def _missing(error: Exception) -> Response:
    if not any(folder in request.path for folder in _FOLDERS):
        raise error
    return Response("There is no such file.\n", 404, mimetype="text/plain")


def keep_static_files(server: Flask) -> None:
    server.after_request(_with_media_type)
    # Dash raises these for a file that it does not know, and for a source map that it lists but lacks.
    for failure in (DependencyException, FileNotFoundError):
        server.register_error_handler(failure, _missing)
    files: dict[str, _File] = {}
    loading = threading.Lock()

    @server.before_request
    def serve() -> Response | None:
        wanted = request.method == "GET" and any(folder in request.path for folder in _FOLDERS)
        if not wanted or not request.accept_encodings["gzip"] or request.path.endswith(".map"):
            return None
        path, fingerprinted = check_fingerprint(request.path)
        # Odd spellings of a path are served the slow way, so that they cannot fill the cache.
        if "/." in path or "//" in path:
            return None
        if path not in files:
            with loading:
                if path not in files:
                    # The whole file is needed here, even if this visitor has it already.
                    conditions = {
                        name: request.environ.pop(name) for name in _CONDITIONS if name in request.environ
                    }
                    original = server.make_response(server.dispatch_request())
                    request.environ.update(conditions)
                    if original.status_code != 200:
                        return original
                    content = b"".join(original.iter_encoded())
                    original.close()
                    etag = hashlib.sha256(content).hexdigest()[:32]
                    files[path] = _File(gzip.compress(content, 6, mtime=0), original.content_type, etag)
        file = files[path]
        response = Response(file.compressed, content_type=file.media_type)
        response.content_encoding = "gzip"
        response.vary.add("Accept-Encoding")
        response.set_etag(file.etag)
        versioned = fingerprinted or "m" in request.args
        response.headers["Cache-Control"] = f"public, max-age={_YEAR}, immutable" if versioned else "no-cache"
        response.make_conditional(request)
        return response
