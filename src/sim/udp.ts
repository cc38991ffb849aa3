import type { RemoteInfo, Socket } from "node:dgram";
import type { SocketAsPromised } from "dgram-as-promised";
import { ABSENT, IntMap } from "../base/int-map.js";
import { Message } from "../node/message.js";
import type { Wire } from "../node/wire.js";
import type { SimEvent } from "./event.js";
import type { TransportCounts } from "./result.js";
import type { Route, Site } from "./site.js";
import { bindSocket, explainSocketFailure, LOOPBACK } from "./sockets.js";
import type { Carrier } from "./world.js";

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
  readonly backlog: SimEvent[] = [];
  backlogStart = 0;

  constructor(readonly bound: SocketAsPromised) {
    this.socket = bound.socket;
    this.port = this.socket.address().port;
    // The kernel frees a buffer's space in batches, so only half of it can be counted on.
    this.room = this.socket.getRecvBufferSize() / 2;
  }
}

/** One socket for each node. A datagram is sent at once, and what is decoded from it goes into its waiting event. */
export class UdpTransport implements Carrier {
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
        endpoint.socket.on("message", (datagram, sender) => this.receive(site, datagram, sender));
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

  send(event: SimEvent, message: Message): void {
    const size = this.wire.sizeOf(message);
    if (this.slabUsed + size > SLAB_BYTES) {
      this.slab = Buffer.allocUnsafeSlow(SLAB_BYTES).buffer;
      this.slabUsed = 0;
    }
    event.bytes = Buffer.from(this.slab, this.slabUsed, size);
    this.slabUsed += size;
    this.wire.encode(message, event.bytes);
    // Only what tells the datagram apart is kept; the content must come from the wire.
    event.message.requestNumber = message.requestNumber;
    event.message.kind = message.kind;
    event.message.counted = message.counted;
    event.inHand = false;
    const target = this.endpoints[event.route.to.id];
    if (target.room > 0 && target.backlog.length === 0) this.launch(event, target);
    else target.backlog.push(event);
  }

  /** Sends again whatever is still on its way to the node that `event` is for. */
  resend(event: SimEvent): void {
    for (const { back } of event.route.to.routes) {
      for (let missing = back.firstOnWire; missing !== undefined; missing = missing.nextOnWire) {
        this.counts.resent++;
        this.transmit(missing);
      }
    }
  }

  private launch(event: SimEvent, target: Endpoint): void {
    const { route } = event;
    target.room -= chargeFor((event.bytes as Uint8Array).length);
    event.nextOnWire = undefined;
    if (route.lastOnWire === undefined) route.firstOnWire = event;
    else route.lastOnWire.nextOnWire = event;
    route.lastOnWire = event;
    this.transmit(event);
  }

  private transmit({ route, bytes }: SimEvent): void {
    this.counts.datagrams++;
    this.endpoints[route.from.id].socket.send(
      bytes as Uint8Array,
      this.endpoints[route.to.id].port,
      LOOPBACK,
    );
  }

  private receive(site: Site, datagram: Uint8Array, sender: RemoteInfo): void {
    const endpoint = this.endpoints[site.id];
    const index = sender.address === LOOPBACK ? endpoint.peerOfPort.get(sender.port) : ABSENT;
    const event =
      index !== ABSENT && this.wire.decode(datagram, this.decoded)
        ? this.claim(site.routes[index].back)
        : undefined;
    if (event === undefined) {
      this.counts.strays++;
      return;
    }
    this.received++;
    this.decoded.counted = event.message.counted;
    event.message.copy(this.decoded);
    event.inHand = true;
    endpoint.room += chargeFor((event.bytes as Uint8Array).length);
    event.bytes = undefined;
    if (endpoint.backlog.length > 0) this.drain(endpoint);
    this.onArrival(event);
  }

  /** Takes the event of the datagram just decoded off the route. It is the first, unless the kernel lost one. */
  private claim(route: Route): SimEvent | undefined {
    const { decoded } = this;
    let before: SimEvent | undefined;
    for (let event = route.firstOnWire; event !== undefined; before = event, event = event.nextOnWire) {
      if (event.message.requestNumber !== decoded.requestNumber || event.message.isReply !== decoded.isReply)
        continue;
      if (before === undefined) route.firstOnWire = event.nextOnWire;
      else before.nextOnWire = event.nextOnWire;
      if (route.lastOnWire === event) route.lastOnWire = before;
      return event;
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
