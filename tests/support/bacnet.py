"""A BACnet device on bacpypes3's own application, behind a relay that can spoil what it sends."""

import asyncio
import contextlib

from bacpypes3.ipv4.app import NormalApplication
from bacpypes3.local.device import DeviceObject
from bacpypes3.pdu import IPv4Address

from . import free_port
from .field import in_thread


class Relay(asyncio.DatagramProtocol):
    """`spoil(request, reply)` gives what is sent on, or None. `services` lists what has been asked for."""

    def __init__(self, application, inner_port):
        self.application, self._inner = application, ("127.0.0.1", inner_port)
        self.services, self.spoil = [], lambda request, reply: reply
        self.loop, self._client, self._request = asyncio.get_running_loop(), None, b""

    def connection_made(self, transport):
        self.transport, self.port = transport, transport.get_extra_info("sockname")[1]

    def datagram_received(self, data, sender):
        if sender != self._inner:
            self._client = sender
            if data[6] >> 4 == 0:
                self._request = data
                self.services.append(data[9])
            self.transport.sendto(data, self._inner)
        elif sent := self.spoil(self._request, data):
            self.send(sent)

    def send(self, data):
        self.transport.sendto(data, self._client)

    def do(self, action):
        """In the device's thread."""

        async def act():
            return await result if asyncio.iscoroutine(result := action()) else result

        return asyncio.run_coroutine_threadsafe(act(), self.loop).result(60)

    def __getitem__(self, name):
        return self.application.get_object_name(name)

    def set(self, name, **properties):
        self.do(lambda: [setattr(self[name], key, value) for key, value in properties.items()])


def bacnet_device(make_objects, instance=1234, **properties):
    @contextlib.asynccontextmanager
    async def serve():
        port = free_port()
        own = DeviceObject(objectIdentifier=("device", instance), objectName="AHU", vendorIdentifier=999, **properties)
        application = NormalApplication(own, IPv4Address(f"127.0.0.1/32:{port}"))  # with /32 it cannot broadcast
        for each in make_objects():
            application.add_object(each)
        relay = Relay(application, port)
        await asyncio.get_running_loop().create_datagram_endpoint(lambda: relay, ("127.0.0.1", 0))
        await asyncio.sleep(0.01)
        try:
            yield relay
        finally:
            relay.transport.close()
            application.close()
            await asyncio.sleep(0)

    return in_thread(serve)
