import type { JsonObject } from '../output/json-scanner.js';
import { type Benchmark, cellsOf, type Format, inMs, numbersAt, objectIn, statistics, textIn } from './format.js';

const MEAN = /^(?:Latency av(?:g|erage)|Average Time) \((\S+)\)$/i;

/** The figures of a task's result. From version 3 on, its times are under `latency`. */
export function taskResult(result: JsonObject) {
  const times = objectIn(result.latency ?? result);
  const others = numbersAt({ hz: objectIn(result.throughput).mean, ...times }, ['hz', 'p75', 'p99']);
  return statistics({ median: times.p50, ...times }, 'ms', others);
}

/** What `console.table(bench.table())` prints. */
function* read(lines: readonly string[]): Generator<Benchmark> {
  let [titles, table]: [string[], number] = [[], 0];
  for (const line of lines) {
    const cells = cellsOf(line, '│').map((cell) => cell.replace(/^(['"`])(.*)\1$/, '$2'));
    if (cells.some((cell) => MEAN.test(cell))) [titles, table] = [cells, table + 1];
    else if (line.includes('└')) titles = [];
    else if (cells.length > 1 && cells.length === titles.length) {
      const column = titles.findIndex((title) => MEAN.test(title));
      const name = cells[titles.findIndex((title) => /^Task name$/i.test(title))] ?? '';
      yield {
        name,
        group: String(table),
        ms: inMs(cells[column]?.split(' ')[0], MEAN.exec(titles[column] ?? '')?.[1]),
      };
    }
  }
}

export const tinybench: Format = {
  name: 'tinybench',
  text: { sign: /│ +Task name +│/i, read },
  /** It has no report of its own. Scripts print its table's rows, or each task's name with its result. */
  json(task) {
    const title = Object.keys(task).find((key) => MEAN.test(key));
    if (title) {
      const ms = inMs(String(task[title]).split(' ')[0], MEAN.exec(title)?.[1]);
      return [{ name: textIn(task['Task name'] ?? task['Task Name']), ms }];
    }
    const result = objectIn(task.result ?? task);
    return typeof task.name === 'string' && 'period' in result && 'totalTime' in result
      ? [{ name: task.name, ...taskResult(result) }]
      : [];
  },
};
