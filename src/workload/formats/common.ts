import {
  type Format,
  type FormatContext,
  type LineParser,
  type LogRecord,
  linesMatching,
  Span,
  type Verdict,
} from "./format.js";
import { readRequestLine, UrlJoiner } from "./request-line.js";
import {
  COMMA,
  findByte,
  HASH,
  isBlank,
  isDigit,
  QUOTE,
  sizeAt,
  skipBlanks,
  trimEnd,
  wholeAt,
  wordEnd,
  wordStart,
} from "./scan.js";
import { TimeReader } from "./times.js";

const OPENING_BRACKET = 91;
const CLOSING_BRACKET = 93;
const COLON = 58;

/** [virtual-host] client ident user [time] "request" status bytes, and whatever follows. */
function open(context: FormatContext): LineParser {
  const times = new TimeReader(context);
  const joiner = new UrlJoiner();
  const host = new Span();
  return (bytes: Buffer, start: number, end: number, record: LogRecord): Verdict => {
    if (bytes[start] === HASH) return "ignored";
    let opening = findByte(bytes, OPENING_BRACKET, start + 1, end);
    while (opening < end && !(isDigit(bytes[opening + 1]) && isBlank(bytes[opening - 1]))) {
      opening = findByte(bytes, OPENING_BRACKET, opening + 1, end);
    }
    const closing = findByte(bytes, CLOSING_BRACKET, opening, end);
    const requestAt = findByte(bytes, QUOTE, closing, end) + 1;
    const requestEnd = readStatusAndSize(bytes, requestAt, end, record);
    if (requestEnd >= end) return "malformed";
    record.timeMs = times.read(bytes, opening + 1, closing);
    readRequestLine(bytes, requestAt, requestEnd, record);
    readClient(bytes, start, opening, record.client, host);
    joiner.join(record.url, host);
    readSquidCodes(bytes, requestEnd, end, record);
    return Number.isNaN(record.timeMs) ? "malformed" : "request";
  };
}

/** The request ends at the first quote that a status and a size follow, since not all servers escape quotes. */
function readStatusAndSize(bytes: Buffer, start: number, end: number, record: LogRecord): number {
  for (let at = findByte(bytes, QUOTE, start, end); at < end; at = findByte(bytes, QUOTE, at + 1, end)) {
    const statusAt = skipBlanks(bytes, at + 1, end);
    if (statusAt === at + 1) continue;
    const statusEnd = wordEnd(bytes, statusAt, end);
    const sizeStart = skipBlanks(bytes, statusEnd, end);
    record.status = wholeAt(bytes, statusAt, statusEnd);
    record.sizeBytes = sizeAt(bytes, sizeStart, wordEnd(bytes, sizeStart, end));
    if (!Number.isNaN(record.status + record.sizeBytes)) return at;
  }
  return end;
}

/** A user's name with spaces also adds words, so a virtual host is known by the ident's `-` in third place. */
function readClient(bytes: Buffer, start: number, end: number, client: Span, host: Span): void {
  const firstEnd = wordEnd(bytes, start, end);
  const secondAt = skipBlanks(bytes, firstEnd, end);
  const secondEnd = wordEnd(bytes, secondAt, end);
  const thirdAt = skipBlanks(bytes, secondEnd, end);
  const isProxyList = bytes[firstEnd - 1] === COMMA;
  host.set(bytes, thirdAt, wordEnd(bytes, thirdAt, end));
  client.set(bytes, secondAt, secondEnd);
  if (host.equals("-") && host.end < trimEnd(bytes, start, end) && !client.equals("-") && !isProxyList) {
    host.set(bytes, start, firstEnd);
  } else {
    host.clear();
    client.set(bytes, start, isProxyList ? firstEnd - 1 : firstEnd);
  }
}

/** Squid adds a last field such as `TCP_MISS:SIBLING_HIT`. */
function readSquidCodes(bytes: Buffer, start: number, end: number, { result, hierarchy }: LogRecord): void {
  const lastAt = wordStart(bytes, start, end);
  const colon = findByte(bytes, COLON, lastAt, end);
  result.set(bytes, lastAt, colon);
  hierarchy.set(bytes, Math.min(colon + 1, end), end);
  if (colon < end && ["TCP_", "UDP_", "NONE"].some((prefix) => result.startsWith(prefix))) return;
  result.clear();
  hierarchy.clear();
}

export const common: Format = {
  name: "common",
  summary: "the Common Log Format of Apache, nginx and Squid, with or without a virtual host",
  score: linesMatching(/^[^"]{1,300} \[\d[^\]]{1,40}\] [^"]{0,300}".*" +\d+ +[\d-]/s),
  open,
};

export const combined: Format = {
  name: "combined",
  summary: "the same with referrer, user agent and any further fields",
  score: linesMatching(/^[^"]{1,300} \[\d[^\]]{1,40}\] [^"]{0,300}".*" +\d+ +[\d-]+ +"/s),
  open,
};
