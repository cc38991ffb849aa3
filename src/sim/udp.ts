import type { RemoteInfo, Socket } from "node:dgram";
import type { SocketAsPromised } from "dgram-as-promised";
import { ABSENT, IntMap } from "../base/int-map.js";
import { Message } from "../node/message.js";
import type { Wire } from "../node/wire.js";

import type { Datagram, SimEvent } from "./event.js";
import type { TransportCounts } from "./result.js";
import type { Route, Site } from "./site.js";
import { bindSocket, explainSocketFailure, LOOPBACK } from "./sockets.js";

const SLAB_BYTES = 1 << 16;

/** More than the kernel charges a socket's buffer for a datagram, with its bookkeeping and rounding. */
const chargeFor = (bytes: number): number => 1024 + 2 * bytes;

class Endpoint {
  readonly socket: Socket;
  readonly port: number;
  /** From a sender's port to its peer index here. */
  readonly peerOfPort = new IntMap();
  /** How much more may be on its way here without the kernel dropping any. */
  room: number;
  /** What waits for room, from `backlogStart` on. */
  readonly backlog: Datagram[] = [];
  backlogStart = 0;

  constructor(readonly bound: SocketAsPromised) {
    this.socket = bound.socket;
    this.port = this.socket.address().port;
    // The kernel frees a buffer's space in batches, so only half of it can be counted on.
    this.room = this.socket.getRecvBufferSize() / 2;
  }
}

/** One socket for each node. A datagram is sent at once, and what is decoded from it is what its event delivers. */
export class UdpTransport {
  readonly counts: TransportCounts = { datagrams: 0, resent: 0, strays: 0 };
  received = 0;
  onArrival: (event: SimEvent) => void = () => {};
  onError: (error: Error) => void = () => {};
  private readonly endpoints: Endpoint[] = [];
  private readonly decoded = new Message();
  /** A send may finish later, so the bytes are never written over. */
  private slab = Buffer.allocUnsafeSlow(SLAB_BYTES).buffer;
  private slabUsed = 0;

  constructor(
    private readonly sites: readonly Site[],
    private readonly wire: Wire,
  ) {}

  async open(): Promise<void> {
    try {
      for (const site of this.sites) {
        const endpoint = new Endpoint(await bindSocket(LOOPBACK, 0));
        this.endpoints.push(endpoint);
        endpoint.socket.on("message", (bytes, sender) => this.receive(site, bytes, sender));
        endpoint.socket.on("error", (error) => this.onError(error));
      }
    } catch (error) {
      throw explainSocketFailure(error, this.sites.length);
    }
    for (const { id, routes } of this.sites) {
      for (const { to, peer } of routes)
        this.endpoints[id].peerOfPort.set(this.endpoints[to.id].port, peer.index);
    }
  }

  async close(): Promise<void> {
    await Promise.all(this.endpoints.splice(0).map(({ bound }) => bound.close()));
  }

  /** The event counts the datagram as `missing` until it has come through the kernel. */
  send(datagram: Datagram, event: SimEvent): void {
    const { message } = datagram;
    const size = this.wire.sizeOf(message);
    if (this.slabUsed + size > SLAB_BYTES) {
      this.slab = Buffer.allocUnsafeSlow(SLAB_BYTES).buffer;
      this.slabUsed = 0;
    }
    datagram.bytes = Buffer.from(this.slab, this.slabUsed, size);
    this.slabUsed += size;
    this.wire.encode(message, datagram.bytes);
    // Only what tells the datagram apart is kept; the content must come from the wire.
    message.reset(message.kind, message.requestNumber);
    datagram.event = event;
    event.missing++;
    const target = this.endpoints[datagram.way.to.id];
    if (target.room > 0 && target.backlog.length === 0) this.launch(datagram, target);
    else target.backlog.push(datagram);
  }

  /** Sends again whatever is still on its way. */
  resend(): void {
    for (const { routes } of this.sites) {
      for (const route of routes) {
        for (let missing = route.firstOnWire; missing !== undefined; missing = missing.nextOnWire) {
          this.counts.resent++;
          this.transmit(missing);
        }
      }
    }
  }

  private launch(datagram: Datagram, target: Endpoint): void {
    const route = datagram.way;
    target.room -= chargeFor((datagram.bytes as Uint8Array).length);
    datagram.nextOnWire = undefined;
    if (route.lastOnWire === undefined) route.firstOnWire = datagram;
    else route.lastOnWire.nextOnWire = datagram;
    route.lastOnWire = datagram;
    this.transmit(datagram);
  }

  private transmit(datagram: Datagram): void {
    const route = datagram.way;
    this.counts.datagrams++;
    this.endpoints[route.from.id].socket.send(
      datagram.bytes as Uint8Array,
      this.endpoints[route.to.id].port,
      LOOPBACK,
    );
  }

  private receive(site: Site, bytes: Uint8Array, sender: RemoteInfo): void {
    const endpoint = this.endpoints[site.id];
    const index = sender.address === LOOPBACK ? endpoint.peerOfPort.get(sender.port) : ABSENT;
    const datagram =
      index !== ABSENT && this.wire.decode(bytes, this.decoded)
        ? this.claim(site.routes[index].back)
        : undefined;
    if (datagram === undefined) {
      this.counts.strays++;
      return;
    }
    this.received++;
    this.decoded.counted = datagram.message.counted;
    datagram.message.copy(this.decoded);
    endpoint.room += chargeFor((datagram.bytes as Uint8Array).length);
    datagram.bytes = undefined;
    if (endpoint.backlog.length > 0) this.drain(endpoint);
    if (--datagram.event.missing === 0) this.onArrival(datagram.event);
  }

  /** Takes the datagram just decoded off the route. It is the first, unless the kernel lost one. */
  private claim(route: Route): Datagram | undefined {
    const { decoded } = this;
    let before: Datagram | undefined;
    for (
      let datagram = route.firstOnWire;
      datagram !== undefined;
      before = datagram, datagram = datagram.nextOnWire
    ) {
      if (
        datagram.message.requestNumber !== decoded.requestNumber ||
        datagram.message.isReply !== decoded.isReply
      )
        continue;
      if (before === undefined) route.firstOnWire = datagram.nextOnWire;
      else before.nextOnWire = datagram.nextOnWire;
      if (route.lastOnWire === datagram) route.lastOnWire = before;
      return datagram;
    }
    return undefined;
  }

  private drain(endpoint: Endpoint): void {
    const { backlog } = endpoint;
    while (endpoint.room > 0 && endpoint.backlogStart < backlog.length)
      this.launch(backlog[endpoint.backlogStart++], endpoint);
    if (endpoint.backlogStart === backlog.length) backlog.length = endpoint.backlogStart = 0;
  }
}
