import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { makeProject, packageRoot } from '../support/project.js';

const value = (path: string) => `import { it } from '${path}'; export const copy = it;`;
const type = (path: string) => `import type { It } from '${path}'; export type Copy = It;`;
const lazy = (path: string) => `export const load = () => import('${path}');`;

const TARGETS = [
  'cli/a.ts',
  'mcp/index.ts',
  'mcp/a.ts',
  'daemon/index.ts',
  'wiring/a.ts',
  'engine/index.ts',
  'engine/run/a.ts',
  'tests/a.ts',
];

/** A file, its text, and the rule that it breaks. */
const CASES: [string, string, string?][] = [
  ['cli/down.ts', value('../wiring/a.js')],
  ['cli/starts.ts', lazy('../mcp/index.js')],
  ['mcp/own.ts', value('./a.js')],
  ['tests/free.ts', value('../mcp/a.js')],
  ['cli/inside.ts', value('../mcp/a.js'), 'import-only-the-index'],
  ['mcp/engine.ts', value('../engine/index.js')],
  ['mcp/deep.ts', type('../engine/run/a.js'), 'engine-interface'],
  ['mcp/sideways.ts', value('../daemon/index.js'), 'layers'],
  ['mcp/up.ts', lazy('../cli/a.js'), 'layers'],
  ['engine/run/up.ts', type('../../wiring/a.js'), 'layers'],
  ['engine/loop/up.ts', type('../run/a.js'), 'layers'],
  ['wiring/tests.ts', value('../tests/a.js'), 'layers'],
  ['wiring/circle.ts', type('./circle-back.js'), 'no-circles'],
  ['wiring/circle-back.ts', type('./circle.js'), 'no-circles'],
  ['unlisted/a.ts', value('../engine/index.js'), 'every-file-in-a-layer'],
  ['cli/lost.ts', value('./gone.js'), 'no-unresolved'],
];

test('each import rule of npm run lint refuses what it should, and nothing else', () => {
  const targets = TARGETS.map((path) => [path, 'export const it = 1; export type It = number;']);
  const { root } = makeProject(Object.fromEntries([...targets, ...CASES]), { git: false });
  const { status, stdout } = spawnSync(
    join(packageRoot, 'node_modules/.bin/depcruise'),
    ['--config', join(packageRoot, '.dependency-cruiser.mjs'), '--output-type', 'err', '.'],
    { cwd: root, encoding: 'utf8' },
  );
  const found = [...stdout.matchAll(/error ([\w-]+): (?:\S+: )?(\S+)/g)].map(([, rule, file]) => `${file} ${rule}`);
  // A circle is reported once, from either of its files.
  const once = (lines: string[]) => [...new Set(lines.map((line) => line.replace('circle-back', 'circle')))].sort();
  expect(once(found)).toEqual(once(CASES.flatMap(([file, , rule]) => (rule ? `${file} ${rule}` : []))));
  expect(status).toBeGreaterThan(0);
});
