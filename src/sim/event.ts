import type { Answer, Job, JobKind } from "../node/job.js";
import type { Lookup } from "../node/lookup.js";
import { Message } from "../node/message.js";
import type { Route, Site } from "./site.js";

export type EventKind =
  "datagram" | "fetchArrives" | "fetchEnds" | "originEnds" | "answerLeaves" | "timer" | "action";

/** Something that will happen. One class serves every kind, so that events are pooled and the loop stays monomorphic. */
export class SimEvent {
  kind: EventKind = "action";
  /** The next event of the same instant, or the next timer. */
  next: SimEvent | undefined = undefined;
  route!: Route;
  site!: Site;

  /** A datagram. Under UDP the message is what was decoded, once it is `inHand`. */
  readonly message = new Message();
  lost = false;
  inHand = true;
  bytes: Uint8Array | undefined = undefined;
  nextOnWire: SimEvent | undefined = undefined;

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
