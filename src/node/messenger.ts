import type { NodeCounters } from "./counters.js";
import type { NodeHost } from "./host.js";
import { Message, type MessageKind, UNKNOWN_OBJECT } from "./message.js";
import type { PeerState } from "./peer.js";

/** Round figures for the headers of an HTTP request and response between caches, without the URL. */
export const HTTP_REQUEST_BYTES = 200;
export const HTTP_RESPONSE_BYTES = 300;

const TCP_SEGMENT_BYTES = 1460;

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
    this.lastNumber = (this.lastNumber % 0x3fffffff) + 1;
    return this.lastNumber;
  }

  /** The message that `send` will send, to be filled in further. */
  compose(kind: MessageKind, requestNumber: number, object: number, counted: boolean): Message {
    this.draft.reset(kind, requestNumber, object);
    this.draft.counted = counted;
    return this.draft;
  }

  send(peer: PeerState): void {
    const { counters, draft } = this;
    if (draft.counted) {
      if (draft.kind === "query") counters.queries++;
      else if (draft.kind === "miss" || draft.kind === "hit") counters.replies++;
      else counters.overhead++;
      counters.controlBytes += this.host.wire.sizeOf(draft);
    }
    this.host.send(this.node, peer, draft);
  }

  /** A poll or an update. These are our own extensions, so a real cache is sent none. */
  sendExtension(peer: PeerState, kind: "poll" | "update", payload?: Uint8Array): void {
    if (peer.external) return;
    this.compose(kind, this.nextRequestNumber(), UNKNOWN_OBJECT, this.host.clock.counting).payload = payload;
    this.send(peer);
  }

  /** Counts bytes that go over TCP as overhead. */
  countSegments(bytes: number, counted: boolean): void {
    if (!counted) return;
    this.counters.overhead += Math.ceil(bytes / TCP_SEGMENT_BYTES);
    this.counters.controlBytes += bytes;
  }
}
