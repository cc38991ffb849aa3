import { type Definition, Registry } from "../base/registry.js";

export const policies = new Registry<Definition>("policy", [{ name: "lru", summary: "least recently used" }]);
