import { z } from "zod";

const files = z.union([z.string().min(1), z.array(z.string().min(1)).min(1)]);

export const workloadSchema = z.strictObject({
  trace: z.union([files, z.record(z.string(), files)]).optional(),
  checksum: z.string().optional(),
  assign: z.union([z.enum(["round-robin", "hash"]), z.record(z.string(), z.string())]).default("round-robin"),
});

export type WorkloadSpec = z.output<typeof workloadSchema>;
