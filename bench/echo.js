// node echo.js DATAGRAMS: a bare node:dgram echo in one process, with 64 datagrams of 70 bytes in flight.
import { createSocket } from "node:dgram";
import { once } from "node:events";

const [client, server] = [createSocket("udp4"), createSocket("udp4")];
for (const socket of [client, server]) await once(socket.bind(0, "127.0.0.1"), "listening");
const { port } = server.address();
const payload = Buffer.alloc(70);
let unsent = Number(process.argv[2]) / 2;
let unanswered = unsent;
const ask = () => unsent-- > 0 && client.send(payload, port, "127.0.0.1");
server.on("message", (datagram, sender) => server.send(datagram, sender.port, sender.address));
client.on("message", () => (--unanswered > 0 ? ask() : process.exit(0)));
setTimeout(() => process.exit(1), 300_000);
for (let inFlight = 0; inFlight < 64; inFlight++) ask();
