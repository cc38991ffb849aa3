import type { Answer, Job, JobKind } from "../node/job.js";
import type { Lookup } from "../node/lookup.js";
import { Message } from "../node/message.js";
import type { Route, Site } from "./site.js";

export type EventKind =
  "datagrams" | "fetchArrives" | "fetchEnds" | "originEnds" | "answerLeaves" | "timer" | "action";

/**
 * The first value of a field that is set before each use. Without one, fields would be added in the order of use,
 * the pooled objects would take many shapes, and V8 would run the whole loop a third slower.
 */
const NOT_YET = undefined as never;

/** A message on its way. Under UDP its content is what was decoded, once it has been received. */
export class Datagram {
  readonly message = new Message();
  /** The asker's route, which a reply travels backwards. */
  route: Route = NOT_YET;
  lost = false;
  /** The next of its event, or the next spare one. */
  next: Datagram | undefined = undefined;

  /** The UDP transport's. */
  event: SimEvent = NOT_YET;
  bytes: Uint8Array | undefined = undefined;
  nextOnWire: Datagram | undefined = undefined;

  /** The route from its sender to its receiver. */
  get way(): Route {
    return this.message.isReply ? this.route.back : this.route;
  }
}

/** Something that will happen. One class serves every kind, so that events are pooled and the loop stays monomorphic. */
export class SimEvent {
  kind: EventKind = "action";
  /** The next event of the same instant, or the next timer. */
  next: SimEvent | undefined = undefined;
  route: Route = NOT_YET;
  site: Site = NOT_YET;

  /** Datagrams that arrive one after another at one instant, and how many of them the kernel has yet to hand over. */
  first: Datagram = NOT_YET;
  last: Datagram = NOT_YET;
  missing = 0;

  /** A fetch: the requester's job, and the one that serves it. */
  job: Job = NOT_YET;
  servingJob: Job | undefined = undefined;
  jobKind: JobKind = "client";
  answer: Answer = "local";
  rttUs = 0.5;

  /** A timer. */
  lookup: Lookup = NOT_YET;
  previous: SimEvent | undefined = undefined;
  dueUs = 0.5;
  order = 0.5;

  action: (() => void) | undefined = undefined;

  constructor(readonly id: number) {}
}
