"""A TCP proxy that stands for the network between Flowmend and a server that tests must not disturb."""

import asyncio
import threading
from contextlib import suppress

from tests.harness.processes import LOOPBACK


class Proxy:
    """Forwards a free loopback port to `host:port` until it is told to misbehave."""

    def __init__(self, host, port):
        self._target = (host, port)
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._transports = set()
        self._flowing = asyncio.Event()
        self._flowing.set()
        self._refusing = False
        self._swallowing = False
        self._silenced = set()

    def __enter__(self):
        self._thread.start()
        self._server = self._await(asyncio.start_server(self._connect, LOOPBACK, 0))
        self.port = self._server.sockets[0].getsockname()[1]
        return self

    def __exit__(self, *_):
        self._await(self._close())
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    def drop(self):
        """Break every open connection. New ones work."""
        self._call(self._abort_all)

    def refuse(self):
        """Break every open connection and each new one, like a server that is down."""
        self._refusing = True
        self.drop()

    def withhold(self):
        """Keep connections open but pass nothing on, like a frozen server or a cut cable."""
        self._call(self._flowing.clear)

    def silence(self):
        """Lose all that the open connections send, like a firewall that has forgotten them. New ones work."""
        self._call(lambda: self._silenced.update(self._transports))

    def swallow(self):
        """Silence every open connection and each new one. Those stay silent after `restore`."""
        self._swallowing = True
        self.silence()

    def restore(self):
        self._swallowing = False
        self._refusing = False
        self._call(self._flowing.set)

    def _call(self, action):
        async def run():
            action()

        self._await(run())

    def _await(self, coroutine):
        return asyncio.run_coroutine_threadsafe(coroutine, self._loop).result()

    def _abort_all(self):
        for transport in self._transports:
            transport.abort()

    async def _close(self):
        self._server.close()
        self._refusing = True
        self._abort_all()
        self._flowing.set()
        while others := asyncio.all_tasks() - {asyncio.current_task()}:
            await asyncio.wait(others)

    async def _connect(self, client_reader, client_writer):
        ends = {client_writer.transport}
        try:
            with suppress(OSError):
                server_reader, server_writer = await asyncio.open_connection(*self._target)
                ends.add(server_writer.transport)
                if not self._refusing:
                    self._transports |= ends
                    self._silenced |= ends if self._swallowing else set()
                    # A silenced client is told nothing. The server is told when it leaves, or would run out of places.
                    await asyncio.gather(
                        self._pump(client_reader, server_writer, passes_close=lambda: True),
                        self._pump(server_reader, client_writer, passes_close=lambda: not ends & self._silenced),
                    )
        finally:
            self._transports -= ends
            self._silenced -= ends
            for transport in ends:
                transport.abort()

    async def _pump(self, reader, writer, passes_close):
        with suppress(OSError):
            while data := await reader.read(1 << 16):
                await self._flowing.wait()
                if writer.transport in self._silenced:
                    continue
                if writer.is_closing():
                    break
                writer.write(data)
                await writer.drain()
        await self._flowing.wait()
        if passes_close():
            writer.close()
