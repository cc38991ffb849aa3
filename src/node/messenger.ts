import type { NodeCounters } from "./counters.js";
import type { NodeHost } from "./host.js";
import { Message } from "./message.js";
import type { PeerState } from "./peer.js";

/** Round figures for the headers of an HTTP request and response between caches, without the URL. */
export const HTTP_REQUEST_BYTES = 200;
export const HTTP_RESPONSE_BYTES = 300;

const TCP_SEGMENT_BYTES = 1460;
const LAST_REQUEST_NUMBER = 0x3fffffff;

/** Everything that a node sends to find objects goes through here, so that nothing escapes the count. */
export class Messenger {
  private readonly draft = new Message();
  private lastNumber = 0;

  constructor(
    private readonly node: number,
    private readonly host: NodeHost,
    private readonly counters: NodeCounters,
  ) {}

  /** Counts from 1, as Squid does. */
  nextRequestNumber(): number {
    this.lastNumber = this.lastNumber < LAST_REQUEST_NUMBER ? this.lastNumber + 1 : 1;
    return this.lastNumber;
  }

  /** The query that `send` will send. */
  composeQuery(requestNumber: number, object: number, counted: boolean): Message {
    const { draft } = this;
    draft.reset("query", requestNumber);
    draft.object = object;
    draft.urlBytes = this.host.urls.lengthOf(object);
    draft.counted = counted;
    return draft;
  }

  send(peer: PeerState): void {
    this.count(this.draft);
    this.host.send(this.node, peer, this.draft);
  }

  /** For a reply, which the host sends back by the way that the question came. */
  count(message: Message): void {
    if (!message.counted) return;
    const { counters } = this;
    if (message.kind === "query") counters.queries++;
    else if (message.kind === "miss" || message.kind === "hit") counters.replies++;
    else counters.overhead++;
    counters.controlBytes += this.host.wire.sizeOf(message);
  }

  /** A poll or an update. These are our own extensions, so a real cache is sent none. */
  sendExtension(peer: PeerState, kind: "poll" | "update", payload?: Uint8Array): void {
    if (peer.external) return;
    this.draft.reset(kind, this.nextRequestNumber());
    this.draft.counted = this.host.clock.counting;
    this.draft.payload = payload;
    this.send(peer);
  }

  /** Counts bytes that go over TCP as overhead. */
  countSegments(bytes: number, counted: boolean): void {
    if (!counted) return;
    this.counters.overhead += Math.ceil(bytes / TCP_SEGMENT_BYTES);
    this.counters.controlBytes += bytes;
  }
}
