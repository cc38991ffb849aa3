import { grown } from "../base/arrays.js";
import { ABSENT } from "../base/int-map.js";
import type { Entries } from "./policy.js";

/** How many entries a new cache's arrays hold. They double as needed. */
export const FIRST_ENTRIES = 16;

/** Hands out entry numbers and keeps each one's object, size and fetch time. */
export class EntryTable implements Entries {
  private objects = new Int32Array(FIRST_ENTRIES);
  private sizes = new Float64Array(FIRST_ENTRIES);
  private fetchTimes = new Float64Array(FIRST_ENTRIES);
  private end = 0;
  /** Free entries are chained through `objects`, as negative numbers. */
  private firstFree = ABSENT;

  add(object: number, sizeBytes: number, fetchMs: number): number {
    let entry = this.firstFree;
    if (entry === ABSENT) entry = this.extend();
    else this.firstFree = -2 - this.objects[entry];
    this.objects[entry] = object;
    this.sizes[entry] = sizeBytes;
    this.fetchTimes[entry] = fetchMs;
    return entry;
  }

  remove(entry: number): void {
    this.objects[entry] = -2 - this.firstFree;
    this.firstFree = entry;
  }

  isInUse(entry: number): boolean {
    return entry < this.end && this.objects[entry] >= 0;
  }

  object(entry: number): number {
    return this.objects[entry];
  }

  sizeBytes(entry: number): number {
    return this.sizes[entry];
  }

  fetchMs(entry: number): number {
    return this.fetchTimes[entry];
  }

  forEachObject(visit: (object: number) => void): void {
    for (let entry = 0; entry < this.end; entry++) if (this.objects[entry] >= 0) visit(this.objects[entry]);
  }

  private extend(): number {
    if (this.end === this.objects.length) {
      this.objects = grown(this.objects);
      this.sizes = grown(this.sizes);
      this.fetchTimes = grown(this.fetchTimes);
    }
    return this.end++;
  }
}
