// icpsim replay access.log --plugin policy.js --policy lru,mru,mru:spare=10
import { definePolicy, z } from "icpsim";

const mru = definePolicy({
  name: "mru",
  summary: "evicts the most recently used, which suits a workload that loops",
  options: z.object({
    spare: z.int().min(0).default(0).describe("This many of the newest are passed over."),
  }),
  create(_context, { spare }) {
    const byRecency = [];
    return {
      insert: (entry) => byRecency.push(entry),
      hit: (entry) => byRecency.push(...byRecency.splice(byRecency.lastIndexOf(entry), 1)),
      evict: () => byRecency.splice(Math.max(0, byRecency.length - 1 - spare), 1)[0],
    };
  },
});

export const policies = [mru];
