import { formatCount, formatPercent, printable } from "../base/text.js";

export const SKIP_REASONS = {
  malformed: "malformed",
  method: "of another method",
  status: "with another status",
  size: "of size 0",
  dynamic: "dynamic",
  icp: "ICP or HTCP queries",
  internal: "Squid's own pages and probes",
  peer: "fetches by other caches",
} as const;

export type SkipReason = keyof typeof SKIP_REASONS;

export interface Example {
  file: string;
  line: number;
  text: string;
}

const MOST_EXAMPLE_CHARACTERS = 200;

export function exampleText(line: string): string {
  return printable(line.slice(0, MOST_EXAMPLE_CHARACTERS).replaceAll("\t", " "));
}

/** The lines that gave no request, by reason. */
export class Skips {
  readonly counts: Partial<Record<SkipReason, number>> = {};
  readonly examples: Partial<Record<SkipReason, Example>> = {};

  get total(): number {
    return Object.values(this.counts).reduce((sum, count) => sum + count, 0);
  }

  add(reason: SkipReason, count = 1): void {
    this.counts[reason] = (this.counts[reason] ?? 0) + count;
  }

  /** `skipped 20 of 100 lines (20.0%): 15 of size 0, 5 malformed` */
  describe(requests: number): string {
    const reasons = Object.entries(this.counts).map(
      ([reason, count]) => `${formatCount(count)} ${SKIP_REASONS[reason as SkipReason]}`,
    );
    const lines = this.total + requests;
    return `skipped ${formatCount(this.total)} of ${formatCount(lines)} lines (${formatPercent(this.total / lines)}): ${reasons.join(", ")}`;
  }
}
