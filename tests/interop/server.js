// A node-opcua server. Arguments: a folder for its certificates, its port, and `reordered` to swap its namespaces.
const ua = require("node-opcua");
const path = require("path");
const [folder, port, reordered] = process.argv.slice(2);

async function main() {
  const manager = (name) => new ua.OPCUACertificateManager({ rootFolder: path.join(folder, name), automaticallyAcceptUnknownCertificate: true });
  const server = new ua.OPCUAServer({
    port: Number(port),
    host: "127.0.0.1",
    hostname: "127.0.0.1",
    serverCertificateManager: manager("pki"),
    userCertificateManager: manager("users"),
    securityPolicies: [ua.SecurityPolicy.None, ua.SecurityPolicy.Basic256Sha256, ua.SecurityPolicy.Aes128_Sha256_RsaOaep, ua.SecurityPolicy.Aes256_Sha256_RsaPss],
    userManager: { isValidUser: (name, password) => name === "operator" && password === "open sesame" },
    serverCapabilities: { operationLimits: { maxNodesPerRead: 10, maxNodesPerWrite: 10, maxMonitoredItemsPerCall: 10 } },
  });
  await server.initialize();
  const space = server.engine.addressSpace;
  const uris = reordered ? ["urn:decoy", "urn:skid"] : ["urn:skid", "urn:decoy"];
  for (const namespace of uris.map((uri) => space.registerNamespace(uri))) {
    const parent = namespace.addObject({ organizedBy: space.rootFolder.objects, browseName: namespace.namespaceUri.slice(4) });
    const add = (name, dataType, value, status = ua.StatusCodes.Good) => {
      const node = namespace.addVariable({ componentOf: parent, nodeId: `s=${name}`, browseName: name, dataType });
      node.setValueFromSource({ dataType, value }, status);
      const write = node.writeValue.bind(node);
      // As some PLCs do, it refuses a write that brings a timestamp.
      node.writeValue = (context, data, ...rest) =>
        data.sourceTimestamp || data.serverTimestamp ? rest.at(-1)(null, ua.StatusCodes.BadWriteNotSupported) : write(context, data, ...rest);
    };
    add("Level", "Double", namespace.namespaceUri === "urn:skid" ? 1.25 : -999);
    add("Doubted", "Double", 2, ua.StatusCodes.UncertainSensorNotAccurate);
    add("Broken", "Double", 3, ua.StatusCodes.BadSensorFailure);
    add("Text", "String", "12");
    add("Float", "Float", 0);
    add("Short", "Int16", 0);
    for (let n = 0; n < 25; n++) add(`N${n}`, "UInt32", n);
  }
  await server.start();
  console.log("ready");
  process.stdin.on("end", () => process.exit()).resume();
}

main();
