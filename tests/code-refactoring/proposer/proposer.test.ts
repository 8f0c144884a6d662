import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { proposeRefactoring } from '../../../profiles/code-refactoring/proposer/index.js';

const mild = (name) => `function ${name}(a) {\n  if (a) return 1;\n  else return 2;\n}\n`;
const HOPELESS = 'function knot(a) {\n  while (a) for (;;) if (a < 1) x();\n}\n';
const BAD = `function tangle(a, b) {
  for (const v of a) {
    if (v) {
      if (b) {
        x();
      }
    }
  }
  return a > b ? true : false;
}
`;

function project(files) {
  const root = mkdtempSync(join(tmpdir(), 'proposer-'));
  onTestFinished(() => rmSync(root, { recursive: true }));
  for (const [path, content] of Object.entries(files)) writeFileSync(join(root, path), content);
  const context = { root, files: Object.keys(files), hotSpots: [], wasTried: () => false };
  return { root, propose: (overrides = {}) => proposeRefactoring({ ...context, ...overrides }) };
}

it('makes all rewrites of the worst function, says what they are, and writes nothing', async () => {
  const { root, propose } = project({ 'a.js': mild('one'), 'b.js': mild('two') + BAD });
  const proposal = await propose();
  expect(proposal.title).toBe('Drop true/false branches and merge nested ifs in tangle()');
  expect(proposal.rationale).toMatch(/^b\.js:5: Branches only turned .* An `if` held nothing but another `if`/);
  expect(proposal.expected_impact).toMatch(/cognitive complexity falls by 3.*cyclomatic complexity falls by 1/);
  const tidy =
    'function tangle(a, b) {\n  for (const v of a) {\n    if (v && b) {\n      x();\n    }\n  }\n  return a > b;\n}\n';
  expect(proposal.edits).toEqual([{ path: 'b.js', content: mild('two') + tidy }]);
  expect(readFileSync(join(root, 'b.js'), 'utf8')).toBe(mild('two') + BAD);
});

it('follows the hot spots, and goes beyond them when they offer nothing', async () => {
  const { propose } = project({ 'a.js': HOPELESS + mild('one'), 'b.js': BAD });
  const spot = (line, name) => ({ file: 'a.js', line, function: name, kpi: 'cognitive_complexity', value: 9 });
  expect((await propose({ hotSpots: [spot(1, 'knot'), spot(4, 'one')] })).title).toBe('Drop a needless else in one()');
  expect((await propose({ hotSpots: [spot(1, 'knot')] })).title).toContain('tangle()');
});

it('passes over what was tried, and says so when nothing else is left', async () => {
  const { propose } = project({ 'a.js': mild('one'), 'b.js': BAD });
  expect((await propose({ wasTried: ([edit]) => edit.path === 'b.js' })).title).toContain('one()');
  expect((await propose({ wasTried: () => true })).no_proposal).toContain('apart from 2 changes already tried');
});

it('sees its own changes and comes to an end', async () => {
  const { root, propose } = project({ 'a.js': mild('one') + BAD });
  for (const name of ['tangle()', 'one()']) {
    const { title, edits } = await propose();
    expect(title).toContain(name);
    writeFileSync(join(root, 'a.js'), edits[0].content);
  }
  expect((await propose()).no_proposal).toContain('nothing more to simplify safely in 1 file');
});

it('keeps a BOM', async () => {
  const { edits } = await project({ 'a.js': `\uFEFF${mild('one')}` }).propose();
  expect(edits[0].content).toBe('\uFEFFfunction one(a) {\n  if (a) return 1;\n  return 2;\n}\n');
});

it('skips files that are broken, generated, not UTF-8 or gone', async () => {
  const { propose } = project({
    'broken.js': `${BAD}function (`,
    'generated.js': `// @generated\n${BAD}`,
    'latin1.js': Buffer.from(`// caf\xe9\n${BAD}`, 'latin1'),
  });
  const files = ['broken.js', 'generated.js', 'latin1.js', 'gone.js'];
  expect(await propose({ files })).toEqual({ no_proposal: expect.stringContaining('4 files') });
});

it('names the way on for other languages', async () => {
  const { no_proposal } = await project({ 'a.py': 'def f():\n    pass\n' }).propose();
  expect(no_proposal).toMatch(/JavaScript and TypeScript.*--agent/);
});

it('stops when it is aborted', async () => {
  await expect(project({ 'a.js': BAD }).propose({ signal: AbortSignal.abort() })).rejects.toThrow(/aborted/);
});
