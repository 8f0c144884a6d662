// Inputs at the stated limits, and what kaizen uses on them.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { agentDoing, type Project, scoreProject, setScore, tempFolder } from './project.js';

/** Runs kaizen. `megabytes` is the peak resident memory of the largest of its Node processes. */
export async function withUsage(project: Project, ...args: string[]) {
  const log = join(tempFolder('usage'), 'log');
  const hook = `import { appendFileSync } from 'node:fs';
    process.on('exit', () => appendFileSync(${JSON.stringify(log)}, process.resourceUsage().maxRSS + ' '));`;
  project.env.NODE_OPTIONS = `--import "data:text/javascript,${encodeURIComponent(hook)}"`;
  const started = performance.now();
  const result = await project.kaizen(...args);
  const seconds = (performance.now() - started) / 1000;
  const kilobytes = readFileSync(log, 'utf8').trim().split(' ').map(Number);
  return { ...result, seconds, megabytes: Math.max(...kilobytes) / 1024 };
}

/** A supervised run whose one change is to the first and last of 2,450,000 lines. Gives the usage of each command. */
export async function changeLargeFile(...flags: string[]) {
  const text = Array.from({ length: 2_450_000 }, (_, at) => `line ${String(at).padStart(14, '0')}\n`).join('');
  const project = scoreProject({ autonomy: 'supervised', iteration_budget: 1 }, { 'src/large.txt': text });
  const agent = agentDoing(`${setScore(90)}; sed '1s/^/a/; $s/^/z/' src/large.txt > new; mv new src/large.txt`);
  const commands = [
    await withUsage(project, 'run', 'score', ...flags, '--agent-command', agent),
    await withUsage(project, 'resume'),
    await withUsage(project, 'approve'),
    await withUsage(project, 'verify'),
  ];
  return { project, commands };
}
