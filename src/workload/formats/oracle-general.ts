/** libCacheSim's binary format. A record is little-endian: u32 seconds, u64 id, u32 size, i64 next request or -1. */
import type { Columns } from "../columns.js";
import type { IdTable } from "../id-table.js";
import type { Format } from "./format.js";

export const RECORD_BYTES = 24;
const RECORD_WORDS = RECORD_BYTES / 4;
const WORDS_AT_ONCE = 256 * RECORD_WORDS;
const RECORDS_CHECKED = 200;

/** The upper half of each next request is all zeros or all ones, as no text is. */
export function isOracleGeneral(head: Buffer): boolean {
  const records = Math.min(RECORDS_CHECKED, Math.floor(head.length / RECORD_BYTES));
  for (let record = 0; record < records; record++) {
    if (![0, -1, 0x7fffffff].includes(head.readInt32LE(RECORD_BYTES * record + 20))) return false;
  }
  return records > 0 && head.subarray(0, records * RECORD_BYTES).some((byte) => byte !== 0);
}

/** Adds whole records, and returns how many were left out for a size of 0. Their order is the file's. */
export function addRecords(bytes: Buffer, ids: IdTable, columns: Columns, notBeforeMs: number): number {
  const aligned = bytes.byteOffset % 4 === 0 ? bytes : new Uint8Array(bytes);
  const words = new Int32Array(aligned.buffer, aligned.byteOffset, bytes.length >> 2);
  const records = words.length / RECORD_WORDS;
  columns.reserve(columns.length + records);
  const { timesMs, objects, sizes } = columns;
  let request = columns.length;
  let latestMs = notBeforeMs;
  for (let start = 0; start < words.length; start += WORDS_AT_ONCE) {
    const end = Math.min(words.length, start + WORDS_AT_ONCE);
    for (let at = start; at < end; at += RECORD_WORDS) ids.prefetch(words[at + 1], words[at + 2]);
    for (let at = start; at < end; at += RECORD_WORDS) {
      const timeMs = 1000 * (words[at] >>> 0);
      if (timeMs > latestMs) latestMs = timeMs;
      if (words[at + 3] === 0) continue;
      timesMs[request] = latestMs;
      objects[request] = ids.intern(words[at + 1], words[at + 2]);
      sizes[request++] = words[at + 3] >>> 0;
    }
  }
  const added = request - columns.length;
  columns.length = request;
  return records - added;
}

export const oracleGeneral: Format = {
  name: "oracleGeneral",
  summary: "libCacheSim's binary records",
  score: () => 0,
};
