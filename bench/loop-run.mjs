// One run of the built loop in the working folder, with an instant agent and measurer. Prints what each iteration took.
// Usage: loop-run.mjs ITERATIONS edits|command EVERY, where every EVERYth change is a gain and the others are losses.
import { startRun, work } from '../dist/wiring/runs.js';

const [iterations, kind, every] = process.argv.slice(2);
// A loss that an earlier run has tried would be refused without being measured.
const loss = 2e6 + 2000 * process.pid;
const scoreAt = (number) => (number % Number(every) === 0 ? 1e6 - 7 * number : loss + number);
const script = `n=$KAIZEN_ITERATION; echo "Try $n"; echo $((n % ${every} ? ${loss} + n : 1000000 - 7 * n)) > src/value`;

const { run, agent: command } = await startRun('.', {
  profile: 'score',
  budget: Number(iterations),
  agentCommand: script,
});
const edits = {
  name: 'instant',
  async reply(task) {
    if (task.kind !== 'propose') return { outcome: 'declined', reason: 'it only proposes' };
    const { number } = run.state.iteration;
    const change = { path: 'src/value', content: `${scoreAt(number)}\n` };
    return { outcome: 'answered', answer: { title: `Try ${number}`, rationale: 'It may help.', edits: [change] } };
  },
};

const rows = [];
let [began, brief] = [0, 0];
run.listeners.add(({ event }) => {
  if (event?.type === 'asked' && event.task.kind === 'propose') brief = event.task.brief.length;
  if (event?.type === 'logged')
    rows.push({ ms: performance.now() - began, resident: process.memoryUsage.rss(), brief });
  // Only after the timed iterations around each of these, since a collection changes the heap.
  if (event?.type === 'logged' && globalThis.gc && [15, Number(iterations)].includes(rows.length)) {
    globalThis.gc();
    rows.at(-1).live = process.memoryUsage().heapUsed;
  }
  if (event?.type === 'logged' || event?.type === 'baseline') began = performance.now();
});
await work({ run, agent: kind === 'edits' ? edits : command });
const { improved = 0, regressed = 0 } = run.state.reasons;
if (improved !== Math.floor(iterations / every) || improved + regressed !== Number(iterations))
  throw new Error(`the decisions were ${JSON.stringify(run.state.reasons)}`);
console.log(JSON.stringify(rows));
