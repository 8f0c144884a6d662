// Prints the figures of docs/benchmarks.md and docs/reference/noise.md. `npm run bench -- NAME...` runs only some parts.
import { cpus } from 'node:os';
import { enterSandbox } from '../tests/support/sandbox.js';
import { BEHAVIOUR_PARTS } from './behaviour/index.js';
import { benchDependencies } from './dependencies.js';
import { benchFleet } from './fleet.js';
import { benchHistory } from './history.js';
import { benchKnobs } from './knobs.js';
import { benchLargeRepository, benchLongRun } from './loop.js';
import { benchMcp } from './mcp.js';
import { benchMeasurer } from './measurer.js';
import { benchNoise } from './noise.js';
import { type Row, speedTable } from './row.js';
import { benchSizes } from './sizes.js';
import { benchTranscripts } from './transcripts.js';

const PARTS: Record<string, () => Row[] | string | Promise<Row[] | string>> = {
  loop: benchLargeRepository,
  dependencies: benchDependencies,
  sizes: benchSizes,
  'long-run': benchLongRun,
  measurer: benchMeasurer,
  mcp: benchMcp,
  transcripts: benchTranscripts,
  history: benchHistory,
  noise: benchNoise,
  fleet: benchFleet,
  knobs: benchKnobs,
  ...BEHAVIOUR_PARTS,
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
const unknown = names.find((name) => !Object.hasOwn(PARTS, name));
if (unknown) {
  console.error(`error: there is no benchmark "${unknown}"; name any of ${Object.keys(PARTS).join(', ')}`);
  process.exit(2);
}

console.log(`${cpus().length} cores of ${cpus()[0]?.model}, ${process.platform}, Node ${process.version}`);
const leave = enterSandbox();
try {
  for (const name of names) {
    console.log(`\n## ${name}\n`);
    const result = await PARTS[name]();
    console.log(typeof result === 'string' ? result : speedTable(result));
  }
} finally {
  leave();
}
