import { InputError, isInputError, messageOf } from "../base/errors.js";
import { decodeBytes, quote } from "../base/text.js";
import { type Blocks, peek, TruncatedArchive, toUtf8, unpack } from "./byte-source.js";
import type { Collector } from "./collector.js";
import { type Format, LogRecord, Span } from "./formats/format.js";
import { addRecords, isOracleGeneral, oracleGeneral, RECORD_BYTES } from "./formats/oracle-general.js";
import { formats } from "./formats/registry.js";
import { LineSplitter } from "./lines.js";
import type { ReadingOptions } from "./reading-options.js";
import { type Example, exampleText } from "./skips.js";

const HEAD_BYTES = 262_144;
const LINES_SCORED = 200;

export interface FileReading {
  name: string;
  options: ReadingOptions & { format?: string };
  collector: Collector;
  warn(message: string): void;
}

/** Adds one file's requests to the collector, and returns its format's name, or nothing if it is empty. */
export async function readFile(stored: Blocks, reading: FileReading): Promise<string | undefined> {
  const { name, options, warn } = reading;
  let format: Format | undefined;
  let lines: LineSplitter | undefined;
  try {
    const [rawHead, raw] = await peek(await unpack(stored), HEAD_BYTES);
    if (
      rawHead.length > 0 &&
      (options.format === undefined ? isOracleGeneral(rawHead) : options.format === oracleGeneral.name)
    ) {
      format = oracleGeneral;
      await readRecords(raw, reading);
      return format.name;
    }
    const [head, blocks] = await peek(toUtf8(rawHead, raw), HEAD_BYTES);
    const sample = sampleOf(head);
    if (sample.length > 0)
      format = options.format === undefined ? detect(sample, options) : formats.get(options.format);
    let lastIsMalformed = false;
    lines = new LineSplitter(
      head,
      lineReader(
        format,
        sample,
        reading,
        () => lines?.lineNumber ?? 0,
        () => {
          lastIsMalformed = true;
        },
      ),
    );
    for await (const block of blocks) lines.push(block);
    lastIsMalformed = false;
    lines.flush();
    if (lastIsMalformed) warn(`the last line, ${lines.lineNumber}, is cut short, and was left out`);
  } catch (error) {
    if (error instanceof TruncatedArchive) {
      if (!options.allowTruncated)
        throw new InputError(
          `${name}: ${error.message}; to use the part that is whole, set allowTruncated (--allow-truncated)`,
        );
      warn(`${error.message}; the part that is whole was used`);
    } else if (isInputError(error) && !messageOf(error).startsWith("cannot read")) {
      throw new InputError(`${name}${lines?.lineNumber ? `:${lines.lineNumber}` : ""}: ${messageOf(error)}`);
    } else {
      throw error;
    }
  } finally {
    await stored.return();
  }
  return format?.name;
}

function sampleOf(head: Buffer): string[] {
  const sample: string[] = [];
  const lines = new LineSplitter(head, (bytes, start, end) =>
    sample.push(decodeBytes(bytes.subarray(start, end))),
  );
  lines.push(head.subarray(0, HEAD_BYTES));
  if (head.length < HEAD_BYTES || sample.length === 0) lines.flush();
  return sample;
}

function detect(sample: readonly string[], options: ReadingOptions): Format {
  const scored = sample.slice(0, LINES_SCORED);
  const scores = formats.all().map((format) => format.score(scored, options));
  const best = Math.max(...scores);
  if (best > 0) return formats.all()[scores.indexOf(best)];
  const tooLong = sample[0].length >= HEAD_BYTES / 4 ? `; a line's limit is 1 MB` : "";
  throw new InputError(
    `no known format has lines like ${quote(sample[0])}${tooLong}; set format (--format) to one of ${formats.names().join(", ")}, or give the log's pattern (--pattern)`,
  );
}

function lineReader(
  format: Format | undefined,
  sample: readonly string[],
  { name, options, collector, warn }: FileReading,
  lineNumber: () => number,
  onMalformed: () => void,
): (bytes: Buffer, start: number, end: number) => void {
  const parse = format?.open?.({ options, sample, warn });
  const record = new LogRecord();
  const line = new Span();
  const example = (): Example => ({
    file: name,
    line: lineNumber(),
    text: exampleText(decodeBytes(line.bytes.subarray(line.start, line.end))),
  });
  return (bytes, start, end) => {
    const verdict = parse?.(bytes, start, end, record) ?? "malformed";
    if (verdict === "ignored") return;
    line.set(bytes, start, end);
    const reason = verdict === "request" ? collector.add(record, example) : verdict;
    if (reason === undefined) return;
    if (reason === "malformed") onMalformed();
    collector.skips.add(reason);
    collector.skips.examples[reason] ??= example();
  };
}

async function readRecords(blocks: Blocks, { collector, warn }: FileReading): Promise<void> {
  const { columns, ids, skips } = collector;
  const start = columns.length;
  let rest = Buffer.alloc(0);
  try {
    for await (const block of blocks) {
      const bytes = rest.length === 0 ? block : Buffer.concat([rest, block]);
      const whole = bytes.length - (bytes.length % RECORD_BYTES);
      const empty = addRecords(
        bytes.subarray(0, whole),
        ids,
        columns,
        columns.length > start ? columns.timesMs[columns.length - 1] : 0,
      );
      if (empty > 0) skips.add("size", empty);
      rest = Buffer.from(bytes.subarray(whole));
    }
  } finally {
    collector.placeRequests(start);
  }
  if (rest.length > 0) warn("the last record is cut short, and was left out");
}
