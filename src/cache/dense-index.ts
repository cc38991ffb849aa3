import { ABSENT } from "../base/int-map.js";

/** An `IntMap` for keys below a known bound: faster, at four bytes for every possible key. */
export class DenseIndex {
  private readonly values: Int32Array;

  constructor(keyCount: number) {
    this.values = new Int32Array(keyCount).fill(ABSENT);
  }

  get(key: number): number {
    return this.values[key];
  }

  has(key: number): boolean {
    return this.values[key] !== ABSENT;
  }

  peek(key: number): number {
    return this.values[key];
  }

  set(key: number, value: number): void {
    this.values[key] = value;
  }

  delete(key: number): void {
    this.values[key] = ABSENT;
  }
}
