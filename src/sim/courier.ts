import { Random } from "../base/random.js";
import type { Message } from "../node/message.js";
import { Datagram, type SimEvent } from "./event.js";
import type { EventQueue } from "./event-queue.js";
import type { Route, Site } from "./site.js";

/** Is shown each datagram as it leaves, with the event that will deliver it. */
export type Tap = (datagram: Datagram, event: SimEvent) => void;

/** Takes datagrams from node to node, with their links' delays and losses. */
export class Courier {
  /** The capture files and the UDP transport. The memory transport needs none. */
  readonly taps: Tap[] = [];
  /** Datagrams that did not arrive, since the warm-up. */
  lost = 0;
  private spare: Datagram | undefined = undefined;
  private readonly loss: Random;

  constructor(
    private readonly queue: EventQueue,
    private readonly jitter: Random,
    seed: number,
  ) {
    this.loss = new Random(seed, "loss");
  }

  /** Sends a query, a poll or an update. */
  send(route: Route, message: Message): void {
    const datagram = this.spare ?? new Datagram();
    this.spare = datagram.next;
    datagram.route = route;
    datagram.message.copy(message);
    this.post(datagram, route.from);
  }

  /** A question's datagram turns round and carries the reply. */
  deliver(first: Datagram): void {
    for (let next: Datagram | undefined = first; next !== undefined; ) {
      const datagram: Datagram = next;
      const { route, message } = datagram;
      const receiver = message.isReply ? route.from : route.to;
      next = datagram.next;
      if (datagram.lost || route.cuts > 0 || receiver.outages > 0) {
        if (message.counted) this.lost++;
      } else if (message.isReply) {
        receiver.node.receiveReply(route.peer, message);
      } else if (receiver.node.answer(route.asker, message)) {
        this.post(datagram, receiver);
        continue;
      }
      datagram.next = this.spare;
      this.spare = datagram;
    }
  }

  private post(datagram: Datagram, sender: Site): void {
    const { delays } = datagram.route;
    const delayUs = sender.slowUs + delays.drawOneWayUs(this.jitter);
    datagram.lost = delays.loss > 0 && this.loss.next() < delays.loss;
    datagram.next = undefined;
    // A fan-out over equal links takes one event, and so do its replies.
    let event = this.queue.latestAt(delayUs);
    if (event !== undefined && event.kind === "datagrams") event.last.next = datagram;
    else event = this.schedule(datagram, delayUs);
    event.last = datagram;
    if (this.taps.length > 0) this.tap(datagram, event);
  }

  private schedule(first: Datagram, delayUs: number): SimEvent {
    const event = this.queue.create("datagrams");
    event.first = first;
    this.queue.schedule(event, delayUs);
    return event;
  }

  private tap(datagram: Datagram, event: SimEvent): void {
    for (const tap of this.taps) tap(datagram, event);
  }
}
