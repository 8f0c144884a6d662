import { execFileSync } from 'node:child_process';
import { chmodSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { structuredPatch } from 'diff';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { resolveEdits } from '../../engine/workspace/edits.js';
import { encodingOf } from '../../engine/workspace/encoding.js';
import { InPlace } from '../../engine/workspace/in-place.js';
import { merged } from '../../engine/workspace/line-diff.js';
import { patchId, patchOf } from '../../engine/workspace/patch.js';
import { Scope } from '../../engine/workspace/scope.js';
import { makeProject, tempFolder } from '../support/project.js';

const SEEDED = { seed: 8, numRuns: 80 };
const path = fc.constantFrom('a', '-b', 'c d', 'é/"f"', 'g/h/i j', 'g/k');
const textOf = (...units: string[]) => fc.string({ unit: fc.constantFrom(...units), maxLength: 30 });
const text = textOf('x', 'é', ' ', '\n', '\n', '\r\n', '\r', '-- a', '++ b', '\\', '$&');
const textBytes = fc.tuple(text, fc.constantFrom('utf8', 'latin1')).map(([each, as]) => Buffer.from(each, as));
const anyBytes = fc.oneof(
  textBytes,
  fc.uint8Array({ maxLength: 40 }).map((bytes) => Buffer.from(bytes)),
);
const fileOf = (bytes) => fc.record({ bytes, executable: fc.boolean() });
/** From one tree to the next, a name may turn from a file into a folder, or back. */
const treeOf = (bytes) =>
  fc
    .dictionary(fc.oneof(path, path, fc.constantFrom('g', 'g/h', 'a/b')), fileOf(bytes), { noNullPrototype: true })
    .map((tree) =>
      Object.entries(tree).filter(([name]) => !Object.keys(tree).some((file) => name.startsWith(`${file}/`))),
    )
    .map(Object.fromEntries);

function lay(tree) {
  const project = makeProject(Object.fromEntries(Object.entries(tree).map(([name, { bytes }]) => [name, bytes])), {
    git: false,
  });
  for (const [name, { executable }] of Object.entries(tree)) chmodSync(project.path(name), executable ? 0o755 : 0o644);
  return project;
}

/** Every file and folder, with its bytes and its executable bit. */
const contents = (project) =>
  readdirSync(project.root, { recursive: true })
    .sort()
    .map((name) => {
      const entry = statSync(project.path(name));
      return entry.isFile() ? [name, readFileSync(project.path(name)).toString('hex'), entry.mode & 0o100] : [name];
    });

const editsFrom = (from, to) => [
  ...Object.keys(from).flatMap((name) => (to[name] ? [] : [{ path: name, delete: true }])),
  ...Object.entries(to).map(([name, file]) => ({ path: name, ...file })),
];

const workspaceOf = ({ root }) => new InPlace(root, tempFolder(), () => new Scope({ defaults: ['**'], immutable: [] }));

test('any tree can be edited into any other, and reverted to the byte', () =>
  fc.assert(
    fc.asyncProperty(treeOf(anyBytes), treeOf(anyBytes), async (from, to) => {
      const [project, wanted] = [lay(from), contents(lay(to))];
      const before = contents(project);
      const changes = resolveEdits(project.root, editsFrom(from, to));
      const workspace = workspaceOf(project);
      await workspace.apply(changes);
      expect(contents(project)).toEqual(wanted);
      expect(await workspace.revert(changes)).toEqual([]);
      expect(contents(project)).toEqual(before);
    }),
    SEEDED,
  ));

test('of any list of edits, all apply or none does', async () => {
  const anyPath = fc.oneof(path, fc.constantFrom('g', 'a/below'));
  const edit = fc.oneof(
    fc.record({ path: anyPath, content: text }),
    fc.record({ path, old: fc.constantFrom('x', 'é', '\n'), new: text }),
    fc.record({ path, delete: fc.constant(true) }),
  );
  const outcomes = new Set();
  await fc.assert(
    fc.asyncProperty(treeOf(textBytes), fc.array(edit, { minLength: 1, maxLength: 3 }), async (tree, edits) => {
      const project = lay(tree);
      const before = contents(project);
      const changes = await Promise.resolve()
        .then(() => resolveEdits(project.root, edits))
        .catch((error) => void expect(error.code).toBe('answer'));
      outcomes.add(changes ? 'applied' : 'refused');
      expect(contents(project)).toEqual(before);
      if (!changes) return;
      await workspaceOf(project).apply(changes);
      const oneByOne = lay(tree);
      for (const each of edits) await workspaceOf(oneByOne).apply(resolveEdits(oneByOne.root, [each]));
      const bytes = (each) => contents(each).map((entry) => entry.slice(0, 2));
      expect(bytes(project)).toEqual(bytes(oneByOne));
      await workspaceOf(project).revert(changes);
      expect(contents(project)).toEqual(before);
    }),
    SEEDED,
  );
  expect(outcomes.size).toBe(2);
});

test('a change is not applied at all where the user has edited one of its files', async () => {
  const project = makeProject({ a: '1', b: '1' }, { git: false });
  const changes = resolveEdits(
    project.root,
    ['a', 'b'].map((name) => ({ path: name, content: '2' })),
  );
  expect(await workspaceOf(project.write({ b: 'mine' })).apply(changes)).toBeUndefined();
  expect([project.read('a'), project.read('b')]).toEqual(['1', 'mine']);
});

test('git applies the patch between any two trees of text, there and back', () =>
  fc.assert(
    fc.property(treeOf(textBytes), treeOf(textBytes), (from, to) => {
      const project = lay(from);
      const before = contents(project);
      const input = patchOf(resolveEdits(project.root, editsFrom(from, to)));
      fc.pre(input.length > 0);
      const apply = (...flags) => execFileSync('git', ['apply', ...flags], { cwd: project.root, input, stdio: 'pipe' });
      apply();
      expect(contents(project)).toEqual(contents(lay(to)));
      apply('--reverse');
      // Git itself forgets the mode of a file that it brings back.
      const bytes = (all) => all.map((entry) => entry.slice(0, 2));
      expect(bytes(contents(project))).toEqual(bytes(before));
    }),
    { ...SEEDED, numRuns: 40 },
  ));

test('the hunks are those of the package `diff`, which wrote the patches that `verify` compares with', () => {
  const line = fc.constantFrom('a\n', 'a\n', 'a\n', 'b\n', '\n', 'a\r\n', 'a', `${'long '.repeat(30)}\n`);
  const edit = fc.tuple(fc.nat(60), fc.nat(3), fc.array(line, { maxLength: 3 }));
  const range = (start, count) => `${count === 0 ? start - 1 : start},${count}`;
  fc.assert(
    fc.property(fc.array(line, { maxLength: 60, size: 'max' }), fc.array(edit, { maxLength: 6 }), (lines, edits) => {
      const before = lines.join('');
      const after = edits.reduce((all, [at, gone, come]) => all.toSpliced(at, gone, ...come), lines).join('');
      const expected = structuredPatch('', '', before, after, '', '', { context: 3 }).hunks.flatMap((hunk) => [
        `@@ -${range(hunk.oldStart, hunk.oldLines)} +${range(hunk.newStart, hunk.newLines)} @@`,
        ...hunk.lines,
      ]);
      const patch = patchOf([{ path: 'a', before: Buffer.from(before), after: Buffer.from(after) }]);
      expect(patch.toString().split('\n').slice(3, -1)).toEqual(expected);
    }),
    { ...SEEDED, numRuns: 2000 },
  );
});

test('a change is taken out from among later edits, unless one is close to it', () => {
  const text = (edits) => Buffer.from(Array.from({ length: 12 }, (_, at) => edits[at] ?? `${at}\n`).join(''));
  const fresh = fc.constantFrom('', 'x\n', 'x\ny\n');
  fc.assert(
    fc.property(fc.nat(11), fresh, fc.nat(11), (ours, lines, theirs) => {
      const [change, edit] = [{ [ours]: lines }, { [theirs]: 'mine\n' }];
      const result = merged(text(change), text({}), text({ ...change, ...edit }));
      expect(result).toEqual(Math.abs(ours - theirs) > 2 ? text(edit) : undefined);
    }),
    { ...SEEDED, numRuns: 300 },
  );
});

test('a folder that holds a file of the user’s does not give way to a file', async () => {
  const project = makeProject({ 'a/one': '1', b: '1' }, { git: false });
  const toFile = [{ path: 'a', content: '2' }];
  expect(() => resolveEdits(project.root, toFile)).toThrow('delete a/one in the same change');
  const changes = resolveEdits(project.root, [...toFile, { path: 'a/one', delete: true }]);
  expect(await workspaceOf(project.write({ 'a/mine': 'mine' })).apply(changes)).toBeUndefined();

  const toFolder = resolveEdits(project.root, editsFrom({ b: 1 }, { 'b/one': { content: '2' } }));
  await workspaceOf(project).apply(toFolder);
  expect(await workspaceOf(project.write({ 'b/mine': 'mine' })).revert(toFolder)).toEqual(['b']);
  expect(['a/one', 'a/mine', 'b/mine'].map(project.read)).toEqual(['1', 'mine', 'mine']);
});

test('a rewrite too large for a minimal diff still gives a patch that applies', () => {
  const lines = (word) => Array.from({ length: 2000 }, (_, index) => `${word} ${index}`).join('\n');
  const project = makeProject({ big: lines('old') }, { git: false });
  const input = patchOf(resolveEdits(project.root, [{ path: 'big', content: lines('new') }]));
  execFileSync('git', ['apply'], { cwd: project.root, input });
  expect(project.read('big')).toBe(lines('new'));
});

test.each([0o600, 0o744, 0o555])('a revert brings back the permissions %i', async (mode) => {
  for (const edit of [{ delete: true }, { bytes: Buffer.from('new'), executable: !(mode & 0o100) }]) {
    const project = makeProject({ file: 'old' }, { git: false });
    chmodSync(project.path('file'), mode);
    const changes = resolveEdits(project.root, [{ path: 'file', ...edit }]);
    await workspaceOf(project).apply(changes);
    await workspaceOf(project).revert(changes);
    expect([project.read('file'), statSync(project.path('file')).mode & 0o777]).toEqual(['old', mode]);
  }
});

test("a patch's id follows its lines, wherever they have moved", () => {
  const id = (above, line) =>
    patchId([{ path: 'a', before: Buffer.from(`${above}old\n`), after: Buffer.from(`${above}${line}\n`) }]);
  expect(id('', 'new')).toBe(id('one\ntwo\n', 'new'));
  expect(id('', 'new')).not.toBe(id('', 'other'));
});

test('any bytes come back from their text as they were', () => {
  const marked = fc.tuple(
    fc.constantFrom('', 'efbbbf', 'efbbbfefbbbf', 'fffe', 'fffefffe', 'feff', '41004200'),
    anyBytes,
  );
  fc.assert(
    fc.property(marked, ([start, rest]) => {
      const bytes = Buffer.concat([Buffer.from(start, 'hex'), rest]);
      const { text: read, encode } = encodingOf(bytes);
      expect(encode(read)).toEqual(bytes);
    }),
    { ...SEEDED, numRuns: 1000 },
  );
});

const ENCODINGS = [
  (each) => Buffer.from(each),
  (each) => Buffer.from(`\uFEFF${each}`),
  (each) => Buffer.from(each, 'latin1'),
  (each) => Buffer.from(`\uFEFF${each}`, 'utf16le'),
  (each) => Buffer.from(`\uFEFF${each}`, 'utf16le').swap16(),
];

test('an edit keeps the encoding, the BOM and the line ends', () => {
  const line = textOf('x', 'é', ' ', '\n', '$&');
  fc.assert(
    fc.property(
      line,
      line,
      line,
      fc.constantFrom(...ENCODINGS),
      fc.constantFrom('\n', '\r\n'),
      (above, fresh, below, encode, end) => {
        const whole = (middle) => `é\n${above}${middle}${below}!`;
        const saved = (middle) => encode(whole(middle).replaceAll('\n', end));
        const { root } = makeProject({ file: saved('OLD\n') }, { git: false });
        for (const edit of [{ old: 'OLD\n', new: fresh }, { content: whole(fresh) }])
          expect(resolveEdits(root, [{ path: 'file', ...edit }])[0].after).toEqual(saved(fresh));
      },
    ),
    SEEDED,
  );
});

test.each([
  [{ old: 'tea', new: 'x' }, 'not in the file'],
  [{ old: 'aa', new: 'x' }, 'more than once'],
  [{ old: 'é', new: '→' }, 'Windows-1252, which has no "→"'],
])('%j is sent back with its reason', (edit, words) => {
  const { root } = makeProject({ file: Buffer.from('aaa é', 'latin1') }, { git: false });
  expect(() => resolveEdits(root, [{ path: 'file', ...edit }])).toThrow(words);
});
