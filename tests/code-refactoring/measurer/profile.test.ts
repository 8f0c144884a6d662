import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parseProfile } from '../../../engine/profile/index.js';
import { compare, judge, takeBaseline } from '../../../engine/ratchet/index.js';
import { packageRoot } from '../../../engine/system/package.js';
import { codeMetrics } from '../../../profiles/code-refactoring/index.js';
import { project, repeat } from './project.js';

const file = join(packageRoot, 'profiles/code-refactoring/PROFILE.md');
const { profile, diagnostics } = parseProfile(readFileSync(file), file);

test('the profile is valid and names what its measurer supplies', () => {
  expect(diagnostics).toEqual([]);
  expect(profile.measurement.builtin).toBe(codeMetrics.name);
  expect(profile.kpis.map(({ name }) => name)).toEqual(codeMetrics.kpis);
});

const filler = (n) => `function f${n}(a) {\n${repeat(3, (i) => `  if (a > ${n}) {\n    a = g${i}(${n});\n  }\n`)}}\n\n`;
const COPY = repeat(8, (n) => `  save(${n});\n`);
const NESTED = 'function n(a) {\n  if (a) {\n    for (b of a) use(b);\n  }\n}\n';
const DEAD = `function dead(a) {\n  if (a) return;\n${repeat(25, (n) => `  old(${n});\n`)}}\n`;
const COPIES = `function a() {\n${COPY}}\nfunction b() {\n${COPY}}\nfunction c() {\n${COPY}}\n`;
const MAIN = NESTED + DEAD + COPIES;

describe.each([
  [300, 1, 18],
  [100_000, 280, 30],
])('in a project of %i lines', async (_, files, functions) => {
  const session = await codeMetrics.open();
  const rest = Array.from({ length: files }, (_, f) => [`${f}.js`, repeat(functions, (n) => filler(f * 100 + n))]);
  const rules = { kpis: profile.kpis, strategy: profile.strategy, maxPairs: 1 };

  test('one good refactoring is kept, and a loss is not', async () => {
    const source = project({ ...Object.fromEntries(rest), 'main.js': MAIN });
    const sample = async () => (await session.measure(source)).kpis;
    const { ratchet } = await takeBaseline(rules, sample, { exact: true });
    async function outcome(text) {
      source.write({ 'main.js': text });
      return judge(rules, await compare(rules, ratchet, { after: sample }, { exact: true })).outcome;
    }

    expect({
      guard: await outcome(
        MAIN.replace('if (a) {\n    for (b of a) use(b);\n  }', 'if (!a) return;\n  for (b of a) use(b);'),
      ),
      extracted: await outcome(MAIN.replace('  old(9);', '  more();\n}\nfunction more() {\n  old(9);')),
      deleted: await outcome(NESTED + COPIES),
      merged: await outcome(`${NESTED}${DEAD}function a() {\n${COPY}}\n`),
      unchanged: await outcome(`// A comment.\n${MAIN}`),
      nested: await outcome(MAIN.replace('use(b)', 'if (b) use(b)')),
    }).toEqual({
      guard: 'keep',
      extracted: 'keep',
      deleted: 'keep',
      merged: 'keep',
      unchanged: 'revert',
      nested: 'revert',
    });
  });
});
