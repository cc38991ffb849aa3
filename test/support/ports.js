import { createSocket } from "node:dgram";
import { once } from "node:events";
import { createServer } from "node:net";
import { onTestFinished } from "vitest";

/** A TCP port that was free on this loopback address a moment ago. */
export async function freePort(host = "127.0.0.1") {
  const server = createServer();
  await once(server.listen(0, host), "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/** A UDP socket on loopback, closed when the test ends. `answer` may return a reply to each datagram. */
export async function udpPeer(answer = () => {}) {
  const socket = createSocket("udp4");
  const received = [];
  socket.on("message", (datagram, sender) => {
    received.push(datagram);
    const reply = answer(datagram);
    if (reply) socket.send(reply, sender.port, sender.address);
  });
  await once(socket.bind(0, "127.0.0.1"), "listening");
  onTestFinished(() => void socket.close());
  return { socket, received, port: socket.address().port };
}
