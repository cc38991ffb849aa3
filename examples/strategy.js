// icpsim run --plugin strategy.js --set 'compare=[flood, {strategy: lucky, count: 3}]'
import { defineStrategy, z } from "icpsim";

const lucky = defineStrategy({
  name: "lucky",
  summary: "asks the siblings that answered HIT most recently, and one more in turn",
  options: z.object({ count: z.int().min(1).default(2).describe("How many lucky siblings to ask.") }),
  create({ siblings }, { count }) {
    let recent = [];
    let turn = 0;
    return {
      select(miss) {
        for (const sibling of recent) miss.ask(sibling);
        if (siblings.length > 0) miss.ask(siblings[turn++ % siblings.length]);
      },
      heardReply(peer, hit) {
        if (hit) recent = [peer, ...recent.filter((other) => other !== peer)].slice(0, count);
      },
    };
  },
});

export const strategies = [lucky];
