import { ABSENT, IntMap } from "../base/int-map.js";

/**
 * An `IntMap` behind one bit for each of the lowest keys. Most queries are for absent objects, and the bits answer
 * those from the processor's cache. They take a quarter of the map's memory, so it still follows the content.
 */
export class SparseIndex {
  private readonly map = new IntMap();
  private bits = new Uint8Array(0);

  has(key: number): boolean {
    const { bits } = this;
    return key >> 3 < bits.length ? (bits[key >> 3] & (1 << (key & 7))) !== 0 : this.map.get(key) !== ABSENT;
  }

  get(key: number): number {
    return key >> 3 >= this.bits.length || this.has(key) ? this.map.get(key) : ABSENT;
  }

  peek(key: number): number {
    return key >> 3 < this.bits.length ? this.bits[key >> 3] : this.map.peek(key);
  }

  set(key: number, value: number): void {
    this.map.set(key, value);
    this.mark(key);
    if (4 * this.bits.length === this.map.memoryBytes) return;
    this.bits = new Uint8Array(this.map.memoryBytes / 4);
    this.map.forEach(this.mark.bind(this));
  }

  delete(key: number): void {
    this.map.delete(key);
    if (key >> 3 < this.bits.length) this.bits[key >> 3] &= ~(1 << (key & 7));
  }

  private mark(key: number): void {
    if (key >> 3 < this.bits.length) this.bits[key >> 3] |= 1 << (key & 7);
  }
}
