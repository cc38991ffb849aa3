export type MessageKind = "query" | "hit" | "miss" | "missNoFetch" | "poll" | "pollReply" | "update";

/** Busy rates travel as whole numbers, so that both transports deliver the same value. */
export const BUSY_SCALE = 10_000;
export const NO_BUSY = -1;

/** An object that this node has never heard of, and so cannot hold. */
export const UNKNOWN_OBJECT = -1;

/** A datagram between nodes, whichever protocol carries it. Instances are reused: copy what must last. */
export class Message {
  kind: MessageKind = "query";
  requestNumber = 0;
  /** In a query, and in an outgoing reply. A received reply is matched by its number alone. */
  object = UNKNOWN_OBJECT;
  /** In a reply: the sender's busy rate times `BUSY_SCALE`, or `NO_BUSY`. */
  busy = NO_BUSY;
  /** In a query: the asker wants to be told of likely holders. */
  wantsHints = false;
  /** In a miss: the ids of likely holders, two bytes each. In an update: the strategy's own bytes. */
  payload: Uint8Array | undefined = undefined;
  /** Not on the wire: false if it belongs to the warm-up. */
  counted = true;

  get isReply(): boolean {
    return this.kind !== "query" && this.kind !== "poll" && this.kind !== "update";
  }

  reset(kind: MessageKind, requestNumber: number, object: number): void {
    this.kind = kind;
    this.requestNumber = requestNumber;
    this.object = object;
    this.busy = NO_BUSY;
    this.wantsHints = false;
    this.payload = undefined;
  }

  copy(other: Message): void {
    this.kind = other.kind;
    this.requestNumber = other.requestNumber;
    this.object = other.object;
    this.busy = other.busy;
    this.wantsHints = other.wantsHints;
    this.payload = other.payload;
    this.counted = other.counted;
  }
}
