import type { Results } from "../experiment/results.js";
import { writeResultsCsv } from "./results-csv.js";

export interface ReportOptions {
  /** Also draw the charts as PNG and SVG files. */
  charts: boolean;
}

/** Writes the report's files into `folder`, each atomically, and returns their paths. */
export async function writeReport(
  results: Results,
  folder: string,
  _options: ReportOptions,
): Promise<string[]> {
  return writeResultsCsv(results, folder);
}
