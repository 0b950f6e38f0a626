// sparkplug-payload. A line of hexadecimal is decoded to JSON, and a line of JSON is encoded to hexadecimal.
const codec = require("sparkplug-payload").get("spBv1.0");

const plain = (key, value) => (typeof value?.toNumber === "function" ? value.toNumber() : value);
require("readline")
  .createInterface({ input: process.stdin })
  .on("line", (line) => {
    if (line.startsWith("{")) console.log("=" + Buffer.from(codec.encodePayload(JSON.parse(line))).toString("hex"));
    else console.log("=" + JSON.stringify(codec.decodePayload(Buffer.from(line, "hex")), plain));
  });
