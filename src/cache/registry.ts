import { Registry } from "../base/registry.js";
import { lru } from "./policies/lru.js";
import type { PolicyDefinition } from "./policy.js";

export const policies = new Registry<PolicyDefinition>("policy", [lru]);
