"""Runs a service for `serve` and `demo`, and tells the user where to find it. Import it late."""

import asyncio
import sys
import webbrowser
from collections.abc import Callable
from contextlib import AbstractAsyncContextManager

from rover.cli.common import say
from rover.service.server import listen, serve, urls_of
from rover.service.service import Service


def host(make_service: Callable[[], AbstractAsyncContextManager[Service]], open_browser: bool = False) -> None:
    async def run() -> None:
        async with make_service() as service:
            with listen(service.settings.service.host, service.settings.service.port) as listener:
                urls = [url + (f"#token={service.token}" if service.token else "") for url in urls_of(listener)]
                _announce(service, urls)
                if open_browser:
                    asyncio.get_running_loop().run_in_executor(None, webbrowser.open, urls[0])
                await serve(service, listener)

    asyncio.run(run())


def _announce(service: Service, urls: list[str]) -> None:
    lines = [f"Data in {service.data_dir}. Model pack {service.pack.identity}."]
    lines += ["The receiver and its base are SIMULATED."] * bool(service.simulator)
    lines += [f"Output {kind} on {outlet.address}" for kind, outlets in service.outlets.items() for outlet in outlets]
    lines += [f"Caster on {service.caster.url}/"] if service.caster else []
    say(lines)
    for url in urls:
        if service.token:
            import segno

            say(["Scan this with the tablet to pair it:"])
            # Half blocks keep it small; a console that cannot show them gets coloured spaces.
            segno.make(url, micro=False).terminal(sys.stderr, border=2, compact="utf" in sys.stderr.encoding.lower())
        say([f"Open {url}"])
