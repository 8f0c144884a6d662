import { type Format, inMs, numbersIn, objectIn, textIn } from './format.js';

export const criterion: Format = {
  name: 'Criterion',
  text: {
    sign: /\btime: {2,3}\[/,
    *read(lines) {
      for (const [at, line] of lines.entries()) {
        const [, name, interval = ''] = /^(.*)\btime: +\[(.*)\]/.exec(line) ?? [];
        // A second `time:` line gives the change since the last run.
        if (name === undefined || interval.includes('%')) continue;
        const [, , estimate, unit] = interval.trim().split(/\s+/);
        // A long name has the line above to itself.
        yield { name: name.trim() || (lines[at - 1] ?? '').trim(), ms: inMs(estimate, unit) };
      }
    },
  },
  /** From `cargo criterion --message-format=json`. */
  json({ reason, id, typical, measured_values, iteration_count }) {
    const { estimate, unit } = objectIn(typical);
    const counts = numbersIn(iteration_count);
    const timings = numbersIn(measured_values).map((total, index) => total / (counts[index] ?? Number.NaN));
    return reason === 'benchmark-complete' ? [{ name: textIn(id), ms: inMs(estimate, unit), timings }] : [];
  },
};
