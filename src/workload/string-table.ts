import { grownShared, sharedArray } from "../base/arrays.js";
import { InputError } from "../base/errors.js";
import { hashBytes } from "../base/hash.js";
import { ABSENT } from "../base/int-map.js";
import type { ByteStrings } from "./workload.js";

const MOST_BYTES = 2 ** 32 - 1;

/** Gives each distinct byte string a dense id. It makes no JavaScript string, and has no `Map`'s limit of 2^24. */
export class StringTable {
  count = 0;
  bytes = sharedArray(Uint8Array, 4096);
  offsets = sharedArray(Uint32Array, 256);
  /** Open addressing: a hash, then its id + 1, or 0 in an empty cell. */
  private cells = new Int32Array(512);

  /** The string's id, or `ABSENT`. */
  find(source: Uint8Array, start = 0, end: number = source.length): number {
    const idPlusOne = this.cells[this.cellOf(hashBytes(source, start, end), source, start, end) + 1];
    return idPlusOne === 0 ? ABSENT : idPlusOne - 1;
  }

  intern(source: Uint8Array, start = 0, end: number = source.length): number {
    const hash = hashBytes(source, start, end);
    const cell = this.cellOf(hash, source, start, end);
    if (this.cells[cell + 1] !== 0) return this.cells[cell + 1] - 1;
    this.append(source, start, end);
    this.cells[cell] = hash;
    this.cells[cell + 1] = this.count;
    if (3 * this.count > this.cells.length) this.rehash();
    return this.count - 1;
  }

  finish(): ByteStrings {
    return {
      bytes: this.bytes.subarray(0, this.offsets[this.count]),
      offsets: this.offsets.subarray(0, this.count + 1),
    };
  }

  private cellOf(hash: number, source: Uint8Array, start: number, end: number): number {
    const { cells, bytes, offsets } = this;
    const mask = cells.length - 1;
    for (let cell = (hash << 1) & mask; ; cell = (cell + 2) & mask) {
      const idPlusOne = cells[cell + 1];
      if (idPlusOne === 0) return cell;
      if (cells[cell] !== hash) continue;
      let stored = offsets[idPlusOne - 1];
      if (offsets[idPlusOne] - stored !== end - start) continue;
      let at = start;
      while (at < end && source[at] === bytes[stored++]) at++;
      if (at === end) return cell;
    }
  }

  private append(source: Uint8Array, start: number, end: number): void {
    let used = this.offsets[this.count];
    const needed = used + end - start;
    if (needed > MOST_BYTES) throw new InputError("the distinct URLs take more than the limit of 4 GiB");
    if (needed > this.bytes.length)
      this.bytes = grownShared(this.bytes, Math.min(MOST_BYTES, 4 * needed), used);
    if (this.count + 2 > this.offsets.length)
      this.offsets = grownShared(this.offsets, 4 * this.offsets.length);
    const bytes = this.bytes;
    for (let at = start; at < end; at++) bytes[used++] = source[at];
    this.offsets[++this.count] = used;
  }

  private rehash(): void {
    const old = this.cells;
    const cells = new Int32Array(2 * old.length);
    const mask = cells.length - 1;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let cell = (old[from] << 1) & mask;
      while (cells[cell + 1] !== 0) cell = (cell + 2) & mask;
      cells[cell] = old[from];
      cells[cell + 1] = old[from + 1];
    }
    this.cells = cells;
  }
}
