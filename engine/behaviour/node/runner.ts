// Runs cases on one version of the code. It reads requests from descriptor 3, and answers there, a line each.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { compileFunction } from 'node:vm';
import { type Case, type Effect, needsOf, type Outcome, type Reply, type Request, Skip } from '../calls.js';
import { Random } from '../random.js';
import type { Bundle } from './bundle.js';
import { isolate, world } from './isolation.js';
import { CaseRun } from './steps.js';

const CHANNEL = 3;
// As they are before `isolate`.
const { readSync, writeSync } = fs;
const { cpuUsage } = process;
const { bigint: nanoseconds } = process.hrtime;
const now = () => Number(nanoseconds()) / 1e6;

function send(reply: Reply): void {
  const bytes = Buffer.from(`${JSON.stringify(reply)}\n`);
  for (let sent = 0; sent < bytes.length; ) sent += writeSync(CHANNEL, bytes, sent);
}

function receive(): Request | undefined {
  const chunks: Buffer[] = [];
  while (chunks.at(-1)?.at(-1) !== 10) {
    const chunk = Buffer.allocUnsafe(1 << 18);
    const size = readSync(CHANNEL, chunk);
    if (size === 0) return undefined;
    chunks.push(chunk.subarray(0, size));
  }
  return JSON.parse(Buffer.concat(chunks).toString());
}

const { code, probes }: Bundle = JSON.parse(fs.readFileSync(process.argv[2] ?? '', 'utf8'));
const parameters = ['__kaizen_modules', '__kaizen_hit', '__kaizen_require', 'require'];
const evaluate = compileFunction(`return (async () => {${code}\n})()`, parameters);
const require = createRequire(join(process.cwd(), 'index.js'));
const passed = new Uint8Array(probes.length);
const hit = (probe: number) => {
  passed[probe] = 1;
};

function takeHits(): number[] {
  const hits = [];
  for (let probe = passed.indexOf(1); probe >= 0; probe = passed.indexOf(1, probe + 1)) hits.push(probe);
  passed.fill(0);
  return hits;
}

/** Those of the modules that load. */
async function loadFor(cases: readonly Case[]): Promise<Map<string, unknown>> {
  const [loaders, modules] = [new Map<unknown, () => unknown>(), new Map<string, unknown>()];
  world.random = new Random(Number(process.env.KAIZEN_SEED));
  world.loading++;
  await evaluate(loaders, hit, require, require);
  for (const file of new Set(cases.flat().flatMap(needsOf))) {
    try {
      if (typeof file === 'string') modules.set(file, await loaders.get(file)?.());
    } catch {}
  }
  world.loading--;
  return modules;
}

async function run(steps: Case, modules: Map<string, unknown>, stepMs: number): Promise<Outcome> {
  const [started, running] = [now(), new CaseRun(modules, stepMs)];
  const effects: Effect[] = [];
  Object.assign(world, { touched: undefined, timers: [], loading: 0 });
  try {
    for (const step of steps) {
      const effect = await running.step(step);
      if (world.touched) break;
      effects.push(effect);
    }
  } catch (error) {
    world.touched ??= error instanceof Skip ? error.why : 'unrecordable';
  }
  return { effects, hits: takeHits(), skipped: world.touched, ms: now() - started };
}

// The code under test may fail where nothing waits for it.
process.on('unhandledRejection', () => {}).on('uncaughtException', () => {});
process.argv.length = 1;
isolate();
send({ probes });
for (let request = receive(); request; request = receive()) {
  const modules = await loadFor(request.cases);
  send({ loaded: takeHits() });
  const deadline = now() + request.batchMs;
  for (const steps of request.cases) {
    send({ outcome: await run(steps, modules, request.stepMs) });
    if (now() > deadline) break;
  }
  const { user, system } = cpuUsage();
  send({ cpuMs: (user + system) / 1000 });
}
