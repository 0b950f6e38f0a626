// A node-opcua client. Each line that it reads is a visit to a server, and it answers with a line of what it found.
const ua = require("node-opcua");
const readline = require("readline");

async function visit({ url, certificate, key, uri, user, password, read = [], write = {} }) {
  const secure = { securityMode: "SignAndEncrypt", securityPolicy: "Basic256Sha256", certificateFile: certificate, privateKeyFile: key, applicationUri: uri };
  const client = ua.OPCUAClient.create({
    endpointMustExist: false,
    connectionStrategy: { maxRetry: 0 },
    clientCertificateManager: new ua.OPCUACertificateManager({ rootFolder: process.argv[2], automaticallyAcceptUnknownCertificate: true }),
    ...(certificate ? secure : {}),
  });
  try {
    await client.connect(url);
    const session = await client.createSession(user ? { type: ua.UserTokenType.UserName, userName: user, password } : undefined);
    const namespace = (await session.readNamespaceArray()).indexOf("urn:heatloop:tags");
    const found = { written: {}, read: {} };
    for (const [name, value] of Object.entries(write)) {
      const variant = { dataType: { number: "Double", boolean: "Boolean", string: "String" }[typeof value], value };
      const status = await session.write({ nodeId: `ns=${namespace};s=${name}`, attributeId: ua.AttributeIds.Value, value: { value: variant } });
      found.written[name] = status.name;
    }
    for (const name of read) {
      const route = ua.makeBrowsePath("ObjectsFolder", name.split(".").map((part) => `/${namespace}:${part}`).join(""));
      const nodeId = (await session.translateBrowsePath(route)).targets[0].targetId;
      const data = await session.read({ nodeId, attributeId: ua.AttributeIds.Value });
      found.read[name] = { value: data.value.value, status: data.statusCode.name };
      for (const child of (await session.browse(nodeId)).references) {
        const property = (await session.read({ nodeId: child.nodeId, attributeId: ua.AttributeIds.Value })).value.value;
        if (child.browseName.name === "EngineeringUnits") found.read[name].unit = property.displayName.text;
        if (child.browseName.name === "EURange") found.read[name].range = [property.low, property.high];
      }
    }
    await session.close();
    return found;
  } catch (error) {
    return { refused: error.message };
  } finally {
    await client.disconnect();
  }
}

(async () => {
  for await (const line of readline.createInterface({ input: process.stdin })) {
    console.log("result " + JSON.stringify(await visit(JSON.parse(line))));
  }
  process.exit();
})();
