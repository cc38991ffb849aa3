import { type LogRecord, Span } from "./formats/format.js";
import { findByte, SLASH } from "./formats/scan.js";
import { StringTable } from "./string-table.js";

const QUERIED = 1;
const SERVED_A_HIT = 2;
const PROBED = 4;
const CAUSED_A_FETCH = 8;

export function wasFetched({ hierarchy }: LogRecord): boolean {
  return (
    !hierarchy.isEmpty &&
    !hierarchy.startsWith("HIER_NONE") &&
    !hierarchy.startsWith("NONE") &&
    !hierarchy.equals("-")
  );
}

/** Works out from a Squid log which of its clients are other caches. */
export class SquidPeers {
  private readonly addresses = new StringTable();
  private readonly evidence: number[] = [];
  private readonly nextHop = new Span();
  private hasSiblingHits = false;

  /** Notes what a line shows, and says why it is no client's request, if it is none. */
  observe(record: LogRecord): "icp" | "internal" | undefined {
    const { result, method, url, client, hierarchy } = record;
    const isQuery = method.startsWith("ICP_") || method.startsWith("HTCP_");
    if (isQuery) this.note(client, QUERIED);
    if (isQuery || result.startsWith("UDP_")) return "icp";
    if (!wasFetched(record)) {
      if (result.includes("HIT")) return url.endsWith("/store_digest") ? "internal" : undefined;
      if (url.startsWith("error:transaction-end-before-headers")) this.note(client, PROBED);
      return url.startsWith("error:") || url.startsWith("cache_object:") || url.includes("/squid-internal-")
        ? "internal"
        : undefined;
    }
    if (result.startsWith("TCP_MISS")) this.note(client, CAUSED_A_FETCH);
    if (!hierarchy.startsWith("HIER_DIRECT") && hierarchy.includes("SIBLING_HIT")) {
      const { bytes, start, end } = hierarchy;
      this.hasSiblingHits = true;
      this.nextHop.set(bytes, Math.min(end, findByte(bytes, SLASH, start, end) + 1), end);
      this.note(this.nextHop, SERVED_A_HIT);
    }
    return undefined;
  }

  /**
   * A sibling takes only what is cached. A child does cause fetches, and is a client of this cache unless its own
   * log is replayed too. A browser may also open an empty connection, so that counts only in a mesh.
   */
  isPeer(client: Uint8Array, childrenHaveLogs: boolean): boolean {
    const evidence = this.evidence[this.addresses.find(client)] ?? 0;
    if (evidence & CAUSED_A_FETCH) return childrenHaveLogs && (evidence & QUERIED) !== 0;
    return (evidence & (QUERIED | SERVED_A_HIT)) !== 0 || (evidence === PROBED && this.hasSiblingHits);
  }

  private note({ bytes, start, end }: Span, fact: number): void {
    if (start === end) return;
    const address = this.addresses.intern(bytes, start, end);
    this.evidence[address] = (this.evidence[address] ?? 0) | fact;
  }
}
