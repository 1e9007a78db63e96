"""The command app: a port, a token, a server and a browser."""

import importlib.util
import os
import secrets
import socket
import sys
import tempfile
import webbrowser
from pathlib import Path
from threading import Thread

from slopewise.app.guard import HOST, Guard
from slopewise.errors import InputError
from slopewise.io.study_file import example_text, examples

_EXTRA = ("starlette", "uvicorn", "websockets")


def launch(target: str, port: int, opens_browser: bool) -> None:
    if not all(map(importlib.util.find_spec, _EXTRA)):
        raise InputError(
            'The app needs the extra "app". In a clone, run: pip install ".[app]", or: '
            f"./run slopewise app. Anywhere else: pip install {' '.join(_EXTRA)}"
        )
    import uvicorn

    from slopewise.app.server import application
    from slopewise.app.workspace import Workspace

    workspace, token = Workspace(*_place(target)), secrets.token_urlsafe(24)
    with _listening(port) as listener, tempfile.TemporaryDirectory() as private:
        own = listener.getsockname()[1]
        address = f"http://{HOST}:{own}/?token={token}"
        if port not in (0, own):
            print(f"Port {port} is busy, so the app has another.", file=sys.stderr)
        print(address, flush=True)
        print(f"The app works in {workspace.folder.root}. Ctrl-C stops it.", file=sys.stderr)
        if opens_browser:
            _open_browser(address, Path(private))
        settings = uvicorn.Config(
            Guard(application(workspace), own, token),
            log_level="error",
            proxy_headers=False,
            server_header=False,
            ws_per_message_deflate=False,
            ws_ping_interval=None,  # a tab that sleeps keeps its place
            timeout_graceful_shutdown=2,
        )
        try:
            uvicorn.Server(settings).run([listener])
        except KeyboardInterrupt:
            print("The app has stopped. Unsaved changes are kept as drafts.", file=sys.stderr)


def _place(target: str) -> tuple[Path, str]:
    """The folder, and the file that opens first. An example is first copied into the folder."""
    from slopewise.app.folder import Folder

    path, here = Path(os.path.expanduser(target)).resolve(), Path.cwd().resolve()
    if os.path.isdir(path):
        return path, ""
    if os.path.isfile(path):
        root = here if path.is_relative_to(here) else path.parent
        return root, path.relative_to(root).as_posix()
    if target in examples():
        return here, Folder(here).add(f"{target}.toml", example_text(target).encode())
    raise InputError(
        f"There is no file, folder or example named '{target}'. With no name, the app starts in "
        "this folder."
    )


def _listening(port: int) -> socket.socket:
    try:
        listener = socket.create_server((HOST, port))
    except OSError:
        listener = socket.create_server((HOST, 0))
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _open_browser(address: str, private: Path) -> None:
    """Other users can read a browser's arguments, so on Linux the token goes in a private file.

    A browser that is a snap or a flatpak cannot read that file, and gets the address itself.
    """
    is_confined = any(
        map(os.path.isdir, ("/snap/firefox", "/snap/chromium", "/var/lib/flatpak/app"))
    )
    if sys.platform == "linux" and not is_confined and "WSL_DISTRO_NAME" not in os.environ:
        page = private / "slopewise.html"
        page.write_text(f'<meta http-equiv="refresh" content="0; url={address}">', "utf-8")
        address = page.as_uri()
    Thread(target=webbrowser.open, args=(address,), daemon=True).start()
