import { type Format, inMs, numbersAt, numbersIn, objectIn, objectsIn, statistics, textIn } from './format.js';

export const hyperfine: Format = {
  name: 'hyperfine',
  text: {
    sign: /^Benchmark #?\d+: .*\n +Time \(/m,
    *read(lines) {
      for (const [at, line] of lines.entries()) {
        const [, group, name] = /^Benchmark #?(\d+): (.*)/.exec(line) ?? [];
        const [, time, unit] = /^ +Time \(.*?\): +(\S+) (\S+)/.exec(lines[at + 1] ?? '') ?? [];
        if (name) yield { name, group, ms: inMs(time, unit) };
      }
    },
  },
  json: (report) =>
    objectsIn(report.results).flatMap((result, index) => {
      // Version 2 has a summary for each metric. Version 1 has the times in the result itself.
      const { time_wall_clock = result, time_user, time_system } = objectIn(result.summary);
      const times = objectIn(time_wall_clock);
      if (typeof result.command !== 'string' || !('mean' in times || result.summary)) return [];
      const cpu = { user: objectIn(time_user).mean, system: objectIn(time_system).mean, ...result };
      return {
        name: textIn(result.name) || result.command,
        group: String(index + 1),
        timings: numbersIn(
          result.times ?? objectsIn(result.measurements).map((run) => objectIn(run.time_wall_clock).value),
        ),
        ...statistics(times, times.unit ?? 's', numbersAt(cpu, ['user', 'system'])),
      };
    }),
};
