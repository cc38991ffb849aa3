import { setFlagsFromString } from "node:v8";

/**
 * With V8's default of 920, a cache's loop and its policy are just too large to be compiled as one, and take half as
 * long again; a log's reader gains less. The flag holds for the whole process, so the library leaves it to its caller.
 * Set it after the imports: Node's own modules lose their cached code once a flag has changed.
 */
export function makeRoomToInline(): void {
  setFlagsFromString("--max-inlined-bytecode-size-cumulative=3000");
}
