/** Each sibling's share of HITs among its latest replies. Until the window fills, one imagined HIT counts too. */
export class HitWindows {
  /** By sibling index. */
  readonly rates: Float64Array;
  private readonly replies: Uint8Array;
  private readonly heard: Float64Array;
  private readonly nextPlace: Int32Array;
  private readonly hits: Int32Array;

  constructor(
    siblingCount: number,
    private readonly window: number,
  ) {
    this.rates = new Float64Array(siblingCount).fill(1);
    this.replies = new Uint8Array(siblingCount * window);
    this.heard = new Float64Array(siblingCount);
    this.nextPlace = new Int32Array(siblingCount);
    this.hits = new Int32Array(siblingCount);
  }

  get memoryBytes(): number {
    return this.replies.byteLength + 3 * this.rates.byteLength;
  }

  note(sibling: number, hit: boolean): void {
    const { window, hits, replies } = this;
    const place = this.nextPlace[sibling];
    const at = sibling * window + place;
    this.nextPlace[sibling] = place + 1 === window ? 0 : place + 1;
    hits[sibling] += (hit ? 1 : 0) - replies[at];
    replies[at] = hit ? 1 : 0;
    const heard = ++this.heard[sibling];
    this.rates[sibling] = heard < window ? (hits[sibling] + 1) / (heard + 1) : hits[sibling] / window;
  }
}
