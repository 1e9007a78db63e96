"""The routes: the page and its socket, uploads, and the files of results and pictures."""

import asyncio
import contextlib
import io
import mimetypes
import os
import zipfile
from collections.abc import AsyncIterator
from pathlib import Path, PurePosixPath
from urllib.parse import quote

from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import FileResponse, JSONResponse, PlainTextResponse, Response
from starlette.routing import Mount, Route, WebSocketRoute
from starlette.staticfiles import StaticFiles
from starlette.websockets import WebSocket, WebSocketDisconnect

from slopewise.app.conversation import Conversation
from slopewise.app.folder import RESULTS, Folder
from slopewise.app.page.opening import PICTURES, require_known_kind
from slopewise.app.workspace import Workspace
from slopewise.errors import InputError
from slopewise.io.limits import MAX_VENDOR_BYTES
from slopewise.reports.output_folder import CONTENTS, REPORT

STATIC = Path(__file__).parent / "static"
POLL = 1.0  # seconds between looks at the disk
# A file in the folder may be anyone's, so whatever it holds runs no script and loads nothing.
_INERT = "sandbox allow-downloads; default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def application(workspace: Workspace) -> Starlette:
    @contextlib.asynccontextmanager
    async def lifespan(_: Starlette) -> AsyncIterator[None]:
        watch = asyncio.create_task(_watch(workspace))
        yield
        watch.cancel()
        workspace.close()

    mimetypes.add_type("text/javascript", ".js")  # Windows' registry may say otherwise
    app = Starlette(
        routes=[
            Route("/", lambda _: FileResponse(STATIC / "index.html")),
            WebSocketRoute("/socket", _socket),
            Route("/upload", _upload, methods=["POST"]),
            Route("/files/{name:path}", _file),
            Route("/data/{name:path}", _data),
            Route("/study/{name:path}", _study),
            Mount("/static", StaticFiles(directory=STATIC)),
        ],
        lifespan=lifespan,
        exception_handlers={InputError: lambda _, error: PlainTextResponse(str(error), 400)},
    )
    app.state.workspace = workspace
    return app


async def _watch(workspace: Workspace) -> None:
    workspace.start()
    while True:
        await asyncio.sleep(POLL)
        workspace.follow_disk()


async def _socket(socket: WebSocket) -> None:
    await socket.accept()
    with Conversation(socket.app.state.workspace) as conversation:

        async def speak() -> None:
            with contextlib.suppress(WebSocketDisconnect, RuntimeError):
                while True:
                    await socket.send_text(await conversation.next_update())

        speaking = asyncio.create_task(speak())
        try:
            async for text in socket.iter_text():
                conversation.hear(text)
        finally:
            speaking.cancel()


async def _upload(request: Request) -> Response:
    wanted, content = request.query_params.get("name", ""), bytearray()
    try:
        require_known_kind(wanted)
        async for part in request.stream():
            content += part
            if len(content) > MAX_VENDOR_BYTES:
                raise InputError(f"{wanted} is larger than {MAX_VENDOR_BYTES / 2**20:g} MB.")
        name = _folder(request).add(wanted, bytes(content), request.query_params.get("beside", ""))
    except InputError as error:
        return JSONResponse({"error": str(error)})
    return JSONResponse({"name": name})


async def _file(request: Request) -> Response:
    """A picture, or a file of a result."""
    name = PurePosixPath(request.path_params["name"])
    is_served = name.suffix.lower() in PICTURES or name.parts[-4:-3] == (RESULTS,)
    if not (is_served and os.path.isfile(path := _folder(request).path(str(name)))):
        return PlainTextResponse("There is no such result.", 404)
    is_saved = "download" in request.query_params
    headers = {"content-security-policy": _INERT}
    return FileResponse(path, headers=headers, filename=name.name if is_saved else None)


def _data(request: Request) -> Response:
    """The report and the data of one run, as a zip file."""
    name, content = PurePosixPath(request.path_params["name"]), io.BytesIO()
    paths = [_folder(request).path(f"{name}/{each}") for each in (REPORT, *CONTENTS)]
    if name.parts[-3:-2] != (RESULTS,) or not (paths := list(filter(os.path.isfile, paths))):
        return PlainTextResponse("There is no such result.", 404)
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in paths:
            archive.write(path, path.name)
    return _attachment(content.getvalue(), f"{name.parent.name}-{name.name}.zip")


async def _study(request: Request) -> Response:
    """The study as it is on the screen, for when the disk cannot take it."""
    document = request.app.state.workspace.document(request.path_params["name"])
    return _attachment(document.content, PurePosixPath(document.name).name)


def _attachment(content: bytes, name: str) -> Response:
    headers = {"content-disposition": f"attachment; filename*=utf-8''{quote(name)}"}
    return Response(content, media_type="application/octet-stream", headers=headers)


def _folder(request: Request) -> Folder:
    workspace: Workspace = request.app.state.workspace
    return workspace.folder
