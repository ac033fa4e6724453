"""The operations page: static files that use the public API like any other client."""

import mimetypes
from dataclasses import fields
from pathlib import Path

from fastapi import FastAPI, Request, Response
from fastapi.responses import JSONResponse
from starlette.staticfiles import StaticFiles
from starlette.types import Scope

from flowmend_service.settings import ORIGIN, Settings
from massbalance.formats import WRITERS, ReadOptions

_FOLDER = Path(__file__).with_name("static")


def mount(app: FastAPI, settings: Settings) -> None:
    """Serve the page at `/` and its files under `/static`."""
    # Some systems map .js to text/plain, and browsers refuse such a module.
    mimetypes.add_type("text/javascript", ".js")
    files = _Files(_headers(settings))

    async def page(request: Request) -> Response:
        return await files.get_response("index.html", request.scope)

    async def setup(_: Request) -> Response:
        return JSONResponse(_setup(settings), headers=files.headers)

    app.add_route("/", page, include_in_schema=False)
    app.add_route("/static/setup.json", setup, include_in_schema=False)
    app.mount("/static", files)


def _setup(settings: Settings) -> dict[str, object]:
    """What the page offers that is declared elsewhere. It needs no key."""
    return {
        "tiles": settings.tile_url and {"url": settings.tile_url, "credit": settings.tile_credit},
        "file_options": [
            {"name": option.name, "help": option.metadata["help"], "formats": option.metadata["formats"]}
            for option in fields(ReadOptions)
        ],
        "export_formats": list(WRITERS),
    }


def _headers(settings: Settings) -> dict[str, str]:
    tile_host = ORIGIN.match(settings.tile_url or "")
    # Nothing inline, and nothing from elsewhere but the base map. With no trusted-types policy allowed, the browser
    # also refuses to turn any string into markup, so an id cannot become HTML even by a slip in our code.
    policy = (
        "default-src 'none'; script-src 'self'; style-src 'self'; font-src 'self'; connect-src 'self'",
        f"img-src 'self' {tile_host[0]}" if tile_host else "img-src 'self'",
        " ".join(("frame-ancestors 'self'", *settings.embed_origins)),
        "base-uri 'none'; form-action 'none'; require-trusted-types-for 'script'; trusted-types 'none'",
    )
    return {
        "Content-Security-Policy": "; ".join(policy),
        "X-Content-Type-Options": "nosniff",
        "Referrer-Policy": "same-origin",
        # Ask again each time, by ETag, so that a browser never mixes the modules of two releases.
        "Cache-Control": "no-cache",
    }


class _Files(StaticFiles):
    def __init__(self, headers: dict[str, str]) -> None:
        super().__init__(directory=_FOLDER)
        self.headers = headers

    async def get_response(self, path: str, scope: Scope) -> Response:
        response = await super().get_response(path, scope)
        response.headers.update(self.headers)
        return response
