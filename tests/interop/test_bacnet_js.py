"""The BACnet driver and the rig, against npm's @bacnet-js/client."""

import json

from heatloop.runtime.testing.rig.bench import Bench
from heatloop.runtime.testing.rig.serving import Ports, devices_served
from support import free_port, make_plant, wait_until
from support.field import Driven, in_thread

PLANT = """
    devices:
      d: {driver: bacnet, host: 127.0.0.1, port: PORT, instance: 77, poll: 1h, timeout: 30s, priority: 9}
    tags:
      air: {unit: degC, input: {device: d, object: "analog-input:1", cov: true}}
      broken: {input: {device: d, object: "analog-input:2"}}
      frost: {input: {device: d, object: "binary-input:1"}}
      valve: {unit: "%", safe: relinquish, output: {device: d, object: "analog-output:1"}}
"""


def test_we_read_write_subscribe_and_relinquish(node):
    with node("bacnet.js", "device", port := free_port()) as (process, line):
        line("ready")
        with Driven(PLANT.replace("PORT", str(port))) as field:
            assert json.loads(line("subscribed")) == 300
            assert (field["air"], field["broken"], field["frost"]) == (20, None, True)  # an alarm flag is no fault
            print(file=process.stdin, flush=True)
            wait_until(lambda: field["air"] == 30)
            field.write(valve=40.0)
            assert json.loads(line("written")) == [1, 40, 9]
        assert json.loads(line("written")) == [1, None, 9]


def test_their_client_drives_the_rig(node):
    bench = Bench(make_plant(PLANT.replace("PORT", str(port := free_port()))), {"air": 21.5})
    with in_thread(lambda: devices_served(bench, Ports())), node("bacnet.js", "client", free_port(), port) as (_, line):
        found = json.loads(line("found"))
    assert [(each["type"], each["instance"]) for each in found["objects"]] == [(8, 77), (0, 1), (0, 2), (1, 1), (3, 1)]
    assert [found["sensor"][key] for key in ("77", "85", "117")] == ["air", 21.5, 62]
    assert (found["valve"], found["notified"]) == ([30, 60, 30], 21.5)
