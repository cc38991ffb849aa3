import { Column } from "../column.js";
import { EntryHeap } from "../entry-heap.js";
import { definePolicy } from "../policy.js";

export const lfu = definePolicy({
  name: "lfu",
  summary: "evicts the least frequently used",
  create() {
    const frequencies = new Column();
    const byFrequency = new EntryHeap();
    return {
      insert(entry): void {
        frequencies.set(entry, 1);
        byFrequency.push(entry, 1);
      },
      hit: (entry) => byFrequency.renew(entry, frequencies.increment(entry)),
      evict: () => byFrequency.pop(),
    };
  },
});
