import { IntMap } from "../base/int-map.js";
import { readAhead } from "../base/read-ahead.js";

/** From an object to its entry in one cache. `IntMap` is the plain one. */
export interface ObjectIndex {
  has(object: number): boolean;
  /** The entry, or -1. */
  get(object: number): number;
  set(object: number, entry: number): void;
  delete(object: number): void;
}

/** For a lone cache: the fastest index, at four bytes for every object of the catalogue. */
export class DenseIndex implements ObjectIndex {
  /** Each entry plus one, so that fresh memory is an empty index. */
  private readonly entries: Int32Array;

  constructor(objectCount: number) {
    this.entries = new Int32Array(objectCount);
  }

  has(object: number): boolean {
    return this.entries[object] !== 0;
  }

  get(object: number): number {
    return this.entries[object] - 1;
  }

  set(object: number, entry: number): void {
    this.entries[object] = entry + 1;
  }

  delete(object: number): void {
    this.entries[object] = 0;
  }

  /** Reads where the objects from `start` to `end` would be listed. */
  prefetch(objects: Uint32Array, start: number, end: number): void {
    readAhead(this.entries, objects, start, end);
  }
}

/**
 * A row for each object, with a bit for each cache that holds it. All the siblings of a fan-out then answer from one
 * place in memory. Within `mostBytes` it covers the lowest ids, which were requested first and so are the popular ones.
 */
export class Holdings {
  readonly rowBytes: number;
  readonly rowCount: number;
  readonly bits: Uint8Array;

  constructor(cacheCount: number, objectCount: number, mostBytes: number) {
    this.rowBytes = Math.ceil(cacheCount / 8);
    this.rowCount = Math.min(objectCount, Math.floor(mostBytes / this.rowBytes));
    this.bits = new Uint8Array(this.rowBytes * this.rowCount);
  }

  prefetch(objects: Uint32Array, start: number, end: number): void {
    readAhead(this.bits, objects, start, end, this.rowBytes);
  }
}

/** For one cache of many: a map that follows its content, behind its own column of the `Holdings`. */
export class MeshIndex implements ObjectIndex {
  private readonly entries = new IntMap();
  private readonly bits: Uint8Array;
  private readonly rowBytes: number;
  private readonly rowCount: number;
  private readonly byte: number;
  private readonly bit: number;

  constructor({ bits, rowBytes, rowCount }: Holdings, cache: number) {
    this.bits = bits;
    this.rowBytes = rowBytes;
    this.rowCount = rowCount;
    this.byte = cache >> 3;
    this.bit = 1 << (cache & 7);
  }

  has(object: number): boolean {
    return object < this.rowCount
      ? (this.bits[this.byteOf(object)] & this.bit) !== 0
      : this.entries.has(object);
  }

  get(object: number): number {
    return object >= this.rowCount || this.has(object) ? this.entries.get(object) : -1;
  }

  set(object: number, entry: number): void {
    this.entries.set(object, entry);
    if (object < this.rowCount) this.bits[this.byteOf(object)] |= this.bit;
  }

  delete(object: number): void {
    this.entries.delete(object);
    if (object < this.rowCount) this.bits[this.byteOf(object)] &= ~this.bit;
  }

  private byteOf(object: number): number {
    return object * this.rowBytes + this.byte;
  }
}
