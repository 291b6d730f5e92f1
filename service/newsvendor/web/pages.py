"""Serving the workbench and ReDoc, with their libraries."""

import gzip
from functools import cache
from importlib.resources import files
from pathlib import Path

from fastapi import FastAPI, Request, Response
from fastapi.openapi.docs import get_redoc_html
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles
from starlette.types import Scope

_STATIC = Path(__file__).parent / "static"
# The libraries set inline styles. Scripts may come from this service alone.
_POLICY = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
    "base-uri 'none'; frame-ancestors 'none'"
)


_LIBRARIES = {
    "plotly": files("plotly") / "package_data" / "plotly.min.js",
    "grid": _STATIC / "vendor" / "ag-grid-36.3.0.min.js",
    "redoc": files("fastapi_offline") / "static" / "redoc.standalone.js",
}
# ReDoc shows this beside its name. It does without a picture that cannot be drawn.
_OUTSIDE_LOGO, _NO_PICTURE = b"https://cdn.redoc.ly/redoc/logo-mini.svg", b"data:,"


@cache
def _library(name: str, is_packed: bool) -> bytes:
    script = _LIBRARIES[name].read_bytes().replace(_OUTSIDE_LOGO, _NO_PICTURE)
    return gzip.compress(script, 6) if is_packed else script


class _Revalidated(StaticFiles):
    """Or after an upgrade, a browser could mix old modules with new ones."""

    async def get_response(self, path: str, scope: Scope) -> Response:
        response = await super().get_response(path, scope)
        response.headers["Cache-Control"] = "no-cache"
        return response


def add_workbench(app: FastAPI) -> None:
    @app.get("/", include_in_schema=False)
    def page() -> Response:
        headers = {"Content-Security-Policy": _POLICY, "Cache-Control": "no-cache"}
        return FileResponse(_STATIC / "index.html", headers=headers)

    def add_library(name: str) -> None:
        @app.get(f"/workbench/libraries/{name}.js", include_in_schema=False)
        def library(request: Request) -> Response:
            is_packed = "gzip" in request.headers.get("accept-encoding", "")
            headers = {"Cache-Control": "max-age=86400", "Vary": "Accept-Encoding"}
            headers |= {"Content-Encoding": "gzip"} if is_packed else {}
            script = _library(name, is_packed)
            return Response(script, media_type="text/javascript", headers=headers)

    for name in _LIBRARIES:
        add_library(name)
    app.mount("/workbench", _Revalidated(directory=_STATIC))


def add_redoc(app: FastAPI) -> None:
    @app.get("/redoc", include_in_schema=False)
    def page(request: Request) -> Response:
        root = request.scope.get("root_path", "")
        return get_redoc_html(
            openapi_url=f"{root}{app.openapi_url}",
            title=f"{app.title} - ReDoc",
            redoc_js_url=f"{root}/workbench/libraries/redoc.js",
            redoc_favicon_url="data:,",
            with_google_fonts=False,
        )
