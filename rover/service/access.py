"""Who may talk to the service, and how much they may send."""

import os
import re
import secrets
import socket
from collections.abc import Iterable
from pathlib import Path
from urllib.parse import parse_qs

from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from firmware_bridge.links.address import is_loopback
from rover.formats.output import size_text, write_atomically
from rover.geodesy.errors import RoverError

TOKEN_VARIABLE = "ROVER_TOKEN"
LARGEST_REQUEST = 16 * 2**20
LARGEST_UPLOAD = 512 * 2**20
"""For the office's files, drawings and maps, which go straight to the disk."""

_UNAUTHORISED_DEVICE = 9
_GUARDED = ("/api/", "/device/")
_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([\w.-]+))(?::\d+)?")
_HEADERS = [
    (b"x-content-type-options", b"nosniff"),
    (b"referrer-policy", b"no-referrer"),
    (b"cache-control", b"no-cache"),
    (b"content-security-policy", b"default-src 'self'; img-src 'self' data:; frame-ancestors 'none'; base-uri 'none'"),
]


def load_token(data_dir: Path) -> str:
    """It is kept, so that a tablet stays paired. Delete the file to unpair all."""
    path = data_dir / "token"
    if not os.environ.get(TOKEN_VARIABLE) and not path.exists():
        write_atomically(path, secrets.token_urlsafe(18).encode(), private=True)
    token = os.environ.get(TOKEN_VARIABLE) or path.read_text(encoding="ascii", errors="replace").strip()
    if not re.fullmatch(r"[\w-]{12,100}", token, re.ASCII):
        raise RoverError(
            f"The token must be 12 to 100 letters, digits or dashes. Mend {TOKEN_VARIABLE}, or delete {path}."
        )
    return token


def token_matches(given: str, token: str) -> bool:
    return secrets.compare_digest(given.encode("utf-8", "replace"), token.encode())


class Guard:
    """Refuses other sites' pages (Origin), names that were bent toward us (Host), and callers with no token."""

    def __init__(self, app: ASGIApp, token: str | None, names: Iterable[str]) -> None:
        self._app, self._token = app, token
        own = socket.gethostname().lower()
        self._names = {name.lower() for name in names} | ({own, f"{own}.local"} if token else set())

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self._app(scope, receive, send)
            return
        headers, is_device = Headers(scope=scope), scope["path"].startswith("/device/")
        limit = (
            LARGEST_UPLOAD
            if scope["path"].startswith(("/api/v1/office/", "/api/v1/uploads/")) and scope.get("method") == "PUT"
            else LARGEST_REQUEST
        )
        too_large = f"The request is larger than {size_text(limit)}. Use the command line for larger files."
        refusal = self._refusal(scope, headers)
        length = headers.get("content-length", "0")
        if refusal is None and length.isdecimal() and (len(length) > 18 or int(length) > limit):
            refusal = 413, too_large
        if refusal and scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
            return
        if refusal:
            status, detail = refusal
            body = {"err": _UNAUTHORISED_DEVICE} if is_device and status != 413 else {"detail": detail}
            await JSONResponse(body, status)(scope, receive, send)
            return
        received = 0

        async def counted() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > limit:
                raise HTTPException(413, too_large)
            return message

        async def hardened(message: Message) -> None:
            if message["type"] == "http.response.start" and not is_device:  # a device has no room for them
                message["headers"] = [*message.get("headers", ()), *_HEADERS]
            await send(message)

        await self._app(scope, counted, hardened)

    def _refusal(self, scope: Scope, headers: Headers) -> tuple[int, str] | None:
        host, origin = headers.get("host"), headers.get("origin")
        if host is not None:  # an embedded client sends none, and a browser always does
            parts = _HOST.fullmatch(host.lower())
            name = (parts[1] or parts[2]) if parts else ""
            reached = (scope.get("server") or ("",))[0].removeprefix("::ffff:")
            if not (is_loopback(name) or name in self._names or name == reached):
                return 403, "This service is not known by that name. Use its address, or start it with --allow-host."
        if origin is not None and origin.lower().partition("://")[2] != (host or "").lower():
            return 403, "Pages from other sites may not use this service."
        if self._token is not None and scope["path"].startswith(_GUARDED):
            query = parse_qs(scope["query_string"].decode("latin-1"))
            given = headers.get("authorization", "").partition(" ")[2] or query.get("token", [""])[0]
            if not token_matches(given, self._token):
                return 401, "This device is not paired. Scan the QR code that `rover serve` shows."
        return None
