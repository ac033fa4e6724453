"""Receiving a network file, as the body itself or in a form. It waits on disk until its turn to be read."""

import hashlib
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from tempfile import SpooledTemporaryFile
from typing import Any, BinaryIO, NamedTuple, cast

from fastapi import Request
from starlette.datastructures import FormData, UploadFile
from starlette.formparsers import MultiPartException, MultiPartParser

from flowmend_service.api.inputs import limited_body
from flowmend_service.errors import BadRequest, InvalidRequest
from flowmend_service.settings import MIB, Settings
from flowmend_service.store import uploads
from massbalance import formats
from massbalance.formats.syntax import cells
from massbalance.model.errors import quote
from massbalance.model.limits import Limits
from massbalance.model.network import Network

_FILES = ("file", "nodes")


class Received(NamedTuple):
    files: dict[str, BinaryIO]
    options: dict[str, str]
    is_dry_run: bool = False

    def fingerprint(self) -> object:
        """The same for the same files and options, whatever a form's boundary."""
        digests = {name: hashlib.file_digest(cast(Any, file), "sha256").hexdigest() for name, file in self._rewound()}
        return sorted(digests.items()), sorted(self.options.items())

    def read(self, limits: Limits) -> uploads.Upload:
        return uploads.pack(self.network(limits))

    def network(self, limits: Limits) -> Network:
        return formats.read(**self._arguments(), limits=limits)

    def preview(self, limits: Limits) -> formats.Preview:
        return formats.preview(**self._arguments(), limits=limits)

    def _arguments(self) -> dict[str, Any]:
        options = {name: value for name, value in self.options.items() if value}
        formats.ReadOptions.parse(options)  # So that no option can pose as another argument of `read`.
        return {**options, **dict(self._rewound())}

    def _rewound(self) -> list[tuple[str, BinaryIO]]:
        for file in self.files.values():
            file.seek(0)
        return list(self.files.items())


def is_form(request: Request) -> bool:
    return request.headers.get("Content-Type", "").lower().startswith("multipart/form-data")


@asynccontextmanager
async def receive(request: Request, settings: Settings, *, is_small: bool = False) -> AsyncIterator[Received]:
    setting = "max_body_bytes" if is_small else "max_upload_bytes"
    chunks = limited_body(request, getattr(settings, setting), f"FLOWMEND_{setting.upper()}")
    if is_form(request):
        try:
            form = await MultiPartParser(request.headers, chunks, max_files=len(_FILES), max_fields=100).parse()
        except (MultiPartException, ValueError) as error:
            raise BadRequest(f"the form cannot be read: {error}") from None
    else:
        body = UploadFile(cast(BinaryIO, SpooledTemporaryFile(MIB)))  # noqa: SIM115 (closed with the form)
        async for chunk in chunks:
            await body.write(chunk)
        form = FormData(file=body)
    try:
        yield _sorted_out(request, form)
    finally:
        await form.close()


def _sorted_out(request: Request, form: FormData) -> Received:
    received = Received({}, {})
    for name, value in (*request.query_params.multi_items(), *form.multi_items()):
        if name in _FILES and (value == "" or (isinstance(value, UploadFile) and value.filename == "")):
            continue  # A browser's form with no file chosen.
        if isinstance(value, UploadFile) != (name in _FILES):
            raise InvalidRequest(f"{quote(name)} is of the wrong kind: `file` and `nodes` are files, options are text")
        if name in received.files or received.options.get(name, value) != value:
            raise InvalidRequest(f"{quote(name)} is given twice; a list of ids is comma-separated")
        if isinstance(value, UploadFile):
            received.files[name] = value.file
        else:
            received.options[name] = value
    if "file" not in received.files:
        raise InvalidRequest("the form has no `file`")
    try:
        return received._replace(is_dry_run=cells.flag(received.options.pop("dry_run", "") or False))
    except ValueError as error:
        raise InvalidRequest(f"dry_run {error}") from None
