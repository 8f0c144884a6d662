import { readValue } from '../../engine/measure/output/reading.js';
import { type Printed, readPrinted } from '../../engine/measure/output/streams.js';
import { convert } from '../../engine/measure/output/units.js';
import { withoutCodes } from '../../engine/measure/output.js';
import type { Values } from '../../engine/ratchet/index.js';

/** How long the benchmark took, and how that is known. A run compares only times that are known in the same way. */
export type Time =
  | { ms: number; from: string; printed?: number[]; parts?: Values; errors?: Values; warnings?: string[] }
  | { problem: string };

/** Lines that package managers and make print around a script's output. */
const CHATTER = /^(?:[>$] |yarn run v|Done in \d|make(?:\[\d+\])?: ).*/gm;
/** A number that is not the end of a longer one, and its unit. The spread after a ± is not counted as a time. */
const NUMBER = /(?<![\w.,'±]|± |\+\/- ?|\d:)\d[\d.,']{0,30}(?:e[+-]?\d{1,3})?[^\S\n]?\p{L}{1,12}(?![\p{L}\d])/gu;
/** A name that says its unit, as in `parse_ms: 41.7` or `"elapsedMs": 41.7`. */
const SUFFIXED = /\b(?:\w{0,60}_(ns|us|ms|s|sec|seconds)|[a-z]\w{0,60}(Ms)|(ms|seconds))"? ?[:=] ?(\S[^\s}]{0,40})/g;
const FIXED_DURATION = /\bops\/s(ec)?\b|\bTime \(mean ± σ\)|\bhz +min +max +mean\b/i;
const LASTS_THE_SAME =
  'The benchmark prints a table or rates that are not understood, and such tools run for a fixed time however fast the code is. Have it write its JSON report, or print one line such as `time_ms=41.7`, or name a rate that it prints with --maximize NAME.';

/** Go's `1m30.5s`, and what `console.time` prints from a minute on. */
const MINUTES = /(?<![\w.:])(\d+)m(\d+(?:\.\d+)?)s\b|(?<![\w.:])(\d+):(\d\d\.\d+) \(m:ss\.mmm\)/g;

const inSeconds = (text: string): string =>
  text.replace(MINUTES, (_, m, s, mm, ss) => `${(60 * Number(m ?? mm) + Number(s ?? ss)).toFixed(6)} s`);

/** Every time in a text, in milliseconds. A time that cannot be read is returned as a string. */
function timesIn(text: string): (number | string)[] {
  const suffixed = [...text.matchAll(SUFFIXED)].map(([, snake, camel, whole, value = '']) => {
    return `${value.replace(/[,;]$/, '')} ${snake ?? camel ?? whole}`;
  });
  const plain = text.replace(SUFFIXED, '').match(NUMBER) ?? [];
  return [...suffixed, ...plain].flatMap((written): (number | string)[] => {
    const value = readValue(written);
    if ('number' in value) return [convert(value.number, value.unit ?? '', 'ms') ?? []].flat();
    return /^\d.*[\d\s](ms|[nuµ]?s|sec\w*)$/.test(written) ? [written] : [];
  });
}

/** The time printed under this name or by a harness. If there is none, the warnings about the output. */
function named(output: Printed, name: string, root?: string): Time | { warnings: string[] } {
  // Asked for by itself, a name would also take any bare number, such as a checksum.
  const { values, units, printed, errors, problems, details } = readPrinted(output, [{ name }], { bare: false, root });
  const { [name]: ms, ...parts } = values;
  const { warnings = [] } = details;
  if (ms === undefined) return problems[0]?.includes(' was printed as ') ? { problem: problems[0] } : { warnings };
  const from = units[name] === 'ms' ? name : (units[name] ?? name);
  return { ms, from, warnings, ...(name === 'time_ms' && { parts, errors, printed: printed[name] }) };
}

export function timeOf(
  output: Printed,
  { expectsReport = false, root }: { expectsReport?: boolean; root?: string } = {},
): Time {
  const told = named(output, 'time_ms', root);
  if ('ms' in told || 'problem' in told) return told;
  const mean = named(output, 'mean_ms');
  if ('ms' in mean || 'problem' in mean) return mean;
  const time = guessed(output, expectsReport);
  if ('problem' in time) return time;
  return { ...time, warnings: [...told.warnings, ...(time.warnings ?? [])] };
}

function guessed(output: Printed, expectsReport: boolean): Time {
  const text = withoutCodes(`${output.stdout}\n${output.stderr}`).replace(CHATTER, '');
  if (expectsReport) return { problem: "The benchmark's JSON report is missing, empty or holds no mean." };
  if (FIXED_DURATION.test(text)) return { problem: LASTS_THE_SAME };
  const [first, ...others] = timesIn(inSeconds(text));
  if (first !== undefined && others.length === 0) {
    if (typeof first === 'number') return { ms: first, from: 'the one time that is printed' };
    return {
      problem: `The time "${first}" is ambiguous; print it with a point for decimals and no thousands separator.`,
    };
  }
  const why = first === undefined ? 'no time' : `${others.length + 1} times`;
  return {
    ms: Math.round(output.ms * 1000) / 1000,
    from: 'wall time',
    warnings: [
      `The benchmark prints ${why}, so time_ms is the whole command's, start-up included. Print \`time_ms=41.7\`, or name a value that it prints with --minimize NAME.`,
    ],
  };
}
