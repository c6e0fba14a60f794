"""Runs the HTTP application until the user stops it."""

import asyncio
import logging
import socket

import ifaddr
import uvicorn

from firmware_bridge.links.address import host_and_port, is_loopback
from firmware_bridge.links.tcp import cannot_listen
from rover.service.app import create_app
from rover.service.memory import keep_memory_flat
from rover.service.service import Service
from rover.service.termination import on_termination


def listen(host: str, port: int) -> socket.socket:
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, UnicodeError, TypeError) as error:
        raise cannot_listen(host, port, error) from None
    # Connections inherit it. Without it, a position may wait 40 ms for the acknowledgement of the one before.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def urls_of(listener: socket.socket) -> list[str]:
    """Where a browser finds the service."""
    host, port = listener.getsockname()[:2]
    hosts = [host]
    if host in ("0.0.0.0", "::"):
        own = [ip.ip for adapter in ifaddr.get_adapters() for ip in adapter.ips if isinstance(ip.ip, str)]
        hosts = [ip for ip in own if not is_loopback(ip) and host == "0.0.0.0"] or ["localhost"]
    return [f"http://{host_and_port(host, port)}/" for host in hosts]


def _is_a_fault(record: logging.LogRecord) -> bool:
    """A request that stopping cuts short is none."""
    return not (record.exc_info and isinstance(record.exc_info[1], asyncio.CancelledError))


async def serve(service: Service, listener: socket.socket) -> None:
    config = uvicorn.Config(
        create_app(service),
        lifespan="off",
        log_config=None,
        log_level="error",
        access_log=False,  # a query may hold the token
        proxy_headers=False,
        server_header=False,
        ws_max_size=4096,
        ws_per_message_deflate=False,
        limit_concurrency=256,
        timeout_graceful_shutdown=2,
    )
    server = uvicorn.Server(config)
    logging.getLogger("uvicorn.error").addFilter(_is_a_fault)
    keep_memory_flat()
    with on_termination(lambda: setattr(server, "should_exit", True)):
        await server.serve([listener])
