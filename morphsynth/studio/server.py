"""Serving the studio on the loopback address."""

import secrets
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import uvicorn

from morphsynth.files import reason
from morphsynth.studio.app import application
from morphsynth.studio.guard import Guard
from morphsynth.studio.workspace import Workspace
from primitives.errors import InputError

LOOPBACK = "127.0.0.1"


@contextmanager
def serving(workspace: Workspace, port: int = 0) -> Iterator[str]:
    """Serves on another thread, and gives the page's address. Port 0 is any that is free."""
    try:
        listener = socket.create_server((LOOPBACK, port))
    except (OSError, OverflowError) as error:
        raise InputError(f"cannot listen on port {port}: {reason(error)}; choose another --port") from None
    # Connections inherit this. Without it, each small reply would wait 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    port, token = listener.getsockname()[1], secrets.token_urlsafe(24)
    with listener:
        guarded = Guard(application(workspace), token, port)
        server = uvicorn.Server(
            uvicorn.Config(guarded, lifespan="off", ws="none", log_level="warning", proxy_headers=False)
        )
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        try:
            yield f"http://{LOOPBACK}:{port}/{token}/"
        finally:
            workspace.close()
            server.should_exit = server.force_exit = True
            thread.join(timeout=2)
