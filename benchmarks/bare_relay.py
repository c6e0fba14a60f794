"""The peer for latency: passes a TCP source's bytes to every client, over WebSocket or TCP, and does nothing else."""

import asyncio
import sys

from websockets.asyncio.server import broadcast, serve


async def main(kind, source_port):
    writers = []
    if kind == "websocket":
        server = await serve(lambda client: client.wait_closed(), "127.0.0.1", 0, compression=None)
    else:
        server = await asyncio.start_server(lambda _, writer: writers.append(writer), "127.0.0.1", 0, backlog=512)
    reader, _source = await asyncio.open_connection("127.0.0.1", int(source_port))
    print(f"Relay on {server.sockets[0].getsockname()[1]}", flush=True)
    while data := await reader.read(65536):
        if kind == "websocket":
            broadcast(server.connections, data.decode())
        for writer in writers:
            writer.write(data)


if __name__ == "__main__":
    asyncio.run(main(*sys.argv[1:]))
