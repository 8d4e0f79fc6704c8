"""Scripts and styles: read and compressed once in each process, and kept by browsers."""

import gzip
import hashlib
import threading
from pathlib import PurePosixPath

import brotli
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
_QUICK, _THOROUGH = 7, 9
"""Brotli's qualities. For Plotly they take 0.4 s and about 1 s, for 16 kB less; 10 would take 9 s."""
_SMALL = 100_000
"""Bytes up to which the thorough quality keeps nobody waiting."""
_HTML_QUALITY = 5
"""Each page is compressed anew, in about a millisecond."""


class _File:
    """One file, with the compressed forms that have been asked for."""

    _improving = threading.Lock()
    """One file at a time, which leaves the other cores to the visitors."""

    def __init__(self, content: bytes, media_type: str | None) -> None:
        self.media_type, self.etag = media_type, hashlib.sha256(content).hexdigest()[:32]
        self._content = content
        self._compressed: dict[str, bytes] = {}
        self._compressing = threading.Lock()

    def compressed(self, encoding: str) -> bytes:
        """Nobody waits for the thorough form of a large file: the quick one serves until it is ready."""
        with self._compressing:
            if encoding not in self._compressed:
                if encoding == "gzip":
                    self._compressed[encoding] = gzip.compress(self._content, 6, mtime=0)
                elif len(self._content) <= _SMALL:
                    self._compress_with_brotli(_THOROUGH)
                else:
                    self._compress_with_brotli(_QUICK)
                    threading.Thread(target=self._improve, name="brotli", daemon=True).start()
            return self._compressed[encoding]

    def _compress_with_brotli(self, quality: int) -> None:
        self._compressed["br"] = brotli.compress(self._content, quality=quality)  # releases the GIL

    def _improve(self) -> None:
        with self._improving:
            self._compress_with_brotli(_THOROUGH)


def _html_in_brotli(response: Response) -> Response:
    """Flask-Compress leaves it alone then. Its own settings favour speed, for the frames of a drag."""
    if response.mimetype == "text/html" and response.status_code == 200 and request.accept_encodings["br"]:
        response.direct_passthrough = False
        response.data = brotli.compress(response.data, quality=_HTML_QUALITY)
        response.content_encoding = "br"
    return response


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
    server.after_request(_html_in_brotli)
    # Dash raises these for a file that it does not know, and for a source map that it lists but lacks.
    for failure in (DependencyException, FileNotFoundError):
        server.register_error_handler(failure, _missing)
    files: dict[str, _File] = {}
    loading = threading.Lock()

    @server.before_request
    def serve() -> Response | None:
        wanted = request.method == "GET" and any(folder in request.path for folder in _FOLDERS)
        encoding = request.accept_encodings.best_match(("br", "gzip"))
        if not wanted or not encoding or request.path.endswith(".map"):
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
                    files[path] = _File(content, original.content_type)
        file = files[path]
        response = Response(file.compressed(encoding), content_type=file.media_type)
        response.content_encoding = encoding
        response.vary.add("Accept-Encoding")
        response.set_etag(file.etag, weak=True)  # the same for every encoding and quality
        versioned = fingerprinted or "m" in request.args
        response.headers["Cache-Control"] = f"public, max-age={_YEAR}, immutable" if versioned else "no-cache"
        response.make_conditional(request)
        return response
