// @bacnet-js/client on loopback alone: `device PORT` is a device without ReadPropertyMultiple; `client PORT THEIRS` visits one.
const Bacnet = require("@bacnet-js/client").default;
const readline = require("readline");

const [role, port, theirs] = process.argv.slice(2);
const stack = new Bacnet({ port: +port, interface: "127.0.0.1", broadcastAddress: "127.0.0.1", reuseAddr: false, apduTimeout: 30000 });
const [NULL, UNSIGNED, REAL, BITS, ENUMERATED, IDENTIFIER] = [0, 2, 4, 8, 9, 12];
const flags = (bits) => ({ type: BITS, value: { bitsUsed: 4, value: [bits] } });
const say = (word, facts) => console.log(word + JSON.stringify(facts));

function device() {
  const objects = {
    "8:77": { 75: { type: IDENTIFIER, value: { type: 8, instance: 77 } }, 62: { type: UNSIGNED, value: 480 } },
    "0:1": { 85: { type: REAL, value: 68 }, 111: flags(0), 117: { type: ENUMERATED, value: 64 } },
    "0:2": { 85: { type: REAL, value: 999 }, 111: flags(2) },
    "3:1": { 85: { type: ENUMERATED, value: 1 }, 111: flags(1) },
  };
  stack.on("readProperty", ({ header, service, invokeId, payload: { objectId, property } }) => {
    const value = objects[`${objectId.type}:${objectId.instance}`]?.[property.id];
    if (value) stack.readPropertyResponse(header.sender, invokeId, objectId, property, value);
    else stack.errorResponse(header.sender, service, invokeId, 2, 32);
  });
  stack.on("writeProperty", ({ header, service, invokeId, payload: { objectId, value } }) => {
    say("written", [objectId.type, value.value[0].value, value.priority]);
    stack.simpleAckResponse(header.sender, service, invokeId);
  });
  stack.on("subscribeCov", ({ header, service, invokeId, payload }) => {
    stack.simpleAckResponse(header.sender, service, invokeId);
    const values = [[85, { type: REAL, value: 86 }], [111, flags(0)]].map(([id, value]) => ({ property: { id, index: 0xffffffff }, value: [value] }));
    const notify = () => stack.unconfirmedCOVNotification(header.sender, payload.subscriberProcessId, 77, payload.monitoredObjectId, payload.lifetime, values);
    readline.createInterface({ input: process.stdin }).on("line", notify);
    say("subscribed", payload.lifetime);
  });
  say("ready", true);
}

async function client() {
  const rig = { address: `127.0.0.1:${theirs}` };
  const [sensor, valve] = [{ type: 0, instance: 1 }, { type: 1, instance: 1 }];
  const read = async (object, property) => (await stack.readProperty(rig, object, property)).values.map((each) => each.value);
  const found = { objects: await read({ type: 8, instance: 77 }, 76), valve: [] };
  const all = await stack.readPropertyMultiple(rig, [{ objectId: sensor, properties: [{ id: 8, index: 0xffffffff }] }]);
  found.sensor = Object.fromEntries(all.values[0].values.map((each) => [each.id, each.value[0].value]));
  for (const [type, value, priority] of [[REAL, 30, 12], [REAL, 60, 8], [NULL, null, 8]]) {
    await stack.writeProperty(rig, valve, 85, [{ type, value }], { priority });
    found.valve.push(...(await read(valve, 85)));
  }
  const notified = new Promise((resolve) => stack.on("covNotifyUnconfirmed", resolve));
  await stack.subscribeCov(rig, sensor, 5, false, false, 60);
  found.notified = (await notified).payload.values[0].value[0].value;
  say("found", found);
}

stack.on("listening", { device, client }[role]);
