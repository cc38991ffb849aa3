import type { Answer, Job, JobKind } from "../node/job.js";
import type { Lookup } from "../node/lookup.js";
import { Message } from "../node/message.js";
import type { Route, Site } from "./site.js";

export type EventKind =
  "datagrams" | "fetchArrives" | "fetchEnds" | "originEnds" | "answerLeaves" | "timer" | "action";

/** A message on its way. Under UDP its content is what was decoded, once it has been received. */
export class Datagram {
  readonly message = new Message();
  route!: Route;
  lost = false;
  /** The next of its event, or the next spare one. */
  next: Datagram | undefined = undefined;

  /** The UDP transport's. */
  event!: SimEvent;
  bytes: Uint8Array | undefined = undefined;
  nextOnWire: Datagram | undefined = undefined;
}

/** Something that will happen. One class serves every kind, so that events are pooled and the loop stays monomorphic. */
export class SimEvent {
  kind: EventKind = "action";
  /** The next event of the same instant, or the next timer. */
  next: SimEvent | undefined = undefined;
  route!: Route;
  site!: Site;

  /** Datagrams that arrive one after another at one instant, and how many of them the kernel has yet to hand over. */
  first!: Datagram;
  last!: Datagram;
  missing = 0;

  /** A fetch: the requester's job, and the one that serves it. */
  job!: Job;
  servingJob: Job | undefined = undefined;
  jobKind: JobKind = "client";
  answer: Answer = "local";
  rttUs = 0.5;

  /** A timer. */
  lookup!: Lookup;
  previous: SimEvent | undefined = undefined;
  dueUs = 0.5;
  order = 0.5;

  action: (() => void) | undefined = undefined;

  constructor(readonly id: number) {}
}
