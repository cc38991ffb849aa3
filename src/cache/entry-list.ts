import { grown } from "../base/arrays.js";
import { FIRST_ENTRIES } from "./entry-table.js";

export const NO_ENTRY = -1;

/** Entries from oldest to newest, linked both ways in one array. */
export class EntryList {
  oldest = NO_ENTRY;
  private newest = NO_ENTRY;
  /** Each entry's older neighbour, then its newer one. */
  private links = new Int32Array(2 * FIRST_ENTRIES);

  get isEmpty(): boolean {
    return this.oldest === NO_ENTRY;
  }

  newerThan(entry: number): number {
    return this.links[2 * entry + 1];
  }

  /** Adds an entry as the newest. */
  push(entry: number): void {
    while (2 * entry >= this.links.length) this.links = grown(this.links);
    const { links, newest } = this;
    links[2 * entry] = newest;
    links[2 * entry + 1] = NO_ENTRY;
    if (newest === NO_ENTRY) this.oldest = entry;
    else links[2 * newest + 1] = entry;
    this.newest = entry;
  }

  remove(entry: number): void {
    const links = this.links;
    const older = links[2 * entry];
    const newer = links[2 * entry + 1];
    if (older === NO_ENTRY) this.oldest = newer;
    else links[2 * older + 1] = newer;
    if (newer === NO_ENTRY) this.newest = older;
    else links[2 * newer] = older;
  }

  /** Removes the oldest entry and returns it. */
  shift(): number {
    const entry = this.oldest;
    this.remove(entry);
    return entry;
  }

  /** Makes a listed entry the newest. */
  renew(entry: number): void {
    this.remove(entry);
    this.push(entry);
  }
}
