// Runs a loop from a program: tsx library.ts PROJECT 'AGENT COMMAND'
import { KaizenError, run, type Summary } from 'kaizen';

const [cwd, agentCommand] = process.argv.slice(2);

try {
  const summary: Summary = await run({
    cwd,
    measure: 'npm run bench',
    minimize: ['ms'],
    scope: ['src'],
    guard: ['npm test'],
    agentCommand,
    budget: 3,
    autonomy: 'supervised',
    // Stands in for the person. A task's brief holds the proposal and its diff.
    ask: (task) => ({ approved: task.kind === 'approve' && !task.brief.includes('eval(') }),
    onProgress: (line) => console.error(line),
  });
  console.log(`${summary.iterations_kept} kept on ${summary.branch}: ms ${summary.improvement.ms}`);
} catch (error) {
  if (!(error instanceof KaizenError)) throw error;
  console.error(`${error.message}\n${error.fix}`);
  process.exitCode = 1;
}
