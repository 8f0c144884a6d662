// Whole commands on inputs at the stated limits. A figure counts only if the command did its work.
import { deepStrictEqual } from 'node:assert';
import { dayIn } from '../engine/reported/dates.js';
import { begun, copyWith, DAILY, tryOut } from '../tests/process-improvement/support.js';
import { agentDoing, scoreProject, setScore } from '../tests/support/project.js';
import { changeLargeFile, withUsage } from '../tests/support/sizes.js';

type Usage = Record<'seconds' | 'megabytes', number>;

async function largeFile(...flags: string[]): Promise<Usage> {
  const { project, commands } = await changeLargeFile(...flags);
  deepStrictEqual(project.trail().reasons(), ['improved']);
  return {
    seconds: commands.reduce((sum, { seconds }) => sum + seconds, 0),
    megabytes: Math.max(...commands.map(({ megabytes }) => megabytes)),
  };
}

async function manyFiles(): Promise<Usage> {
  const files = Object.fromEntries(Array.from({ length: 3000 }, (_, at) => [`src/many/${at}.txt`, `${at}\n`]));
  const project = scoreProject({ iteration_budget: 2 }, files);
  const adding = (line: string) => `for file in src/many/*; do echo ${line} >> $file; done`;
  const agent = agentDoing(`${adding('worse')}; ${setScore(110)}`, `${adding('better')}; ${setScore(90)}`);
  const usage = await withUsage(project, 'run', 'score', '--in-place', '--agent-command', agent);
  deepStrictEqual([project.read('src/many/7.txt'), project.git('status', '--porcelain', 'src')], ['7\nbetter\n', '']);
  return usage;
}

async function largeSheet(): Promise<Usage> {
  const project = await begun();
  await tryOut(project, DAILY);
  const rows = Array.from({ length: 375_000 }, (_, at) => `${dayIn(-1 - (at % 9000))},${10 + (at % 80)}.5,as usual\n`);
  const sheet = copyWith(`date,lead_time,note\n${dayIn(0)},9,\n${rows.join('')}`, 'kpis.csv');
  const usage = await withUsage(project, 'report', '--file', sheet);
  deepStrictEqual(project.trail().json('iterations/001/verification.json').kpis, { lead_time: 9 });
  return usage;
}

export async function benchSizes(): Promise<string> {
  const usages = {
    'a change to a 49 MB text file: `run`, `resume`, `approve` and `verify`': await largeFile(),
    'the same in place': await largeFile('--in-place'),
    '3,000 files changed in place: one change reverted, one kept': await manyFiles(),
    '`report --file` with a 9 MB CSV of 375,000 rows': await largeSheet(),
  };
  const rows = Object.entries(usages).map(
    ([what, { seconds, megabytes }]) => `| ${what} | ${seconds.toFixed(1)} s | ${Math.round(megabytes)} MB |`,
  );
  return ['| What | Time | Peak memory |', '|---|---|---|', ...rows].join('\n');
}
