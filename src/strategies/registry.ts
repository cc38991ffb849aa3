import { type Definition, Registry } from "../base/registry.js";

export const strategies = new Registry<Definition>("strategy", [
  { name: "flood", summary: "asks every sibling" },
]);
