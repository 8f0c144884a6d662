import fc from 'fast-check';
import { expect, it } from 'vitest';
import { patchOf } from '../../engine/workspace/patch.js';
import { readablePatch } from '../../engine/workspace/readable-patch.js';

const patch = (files) =>
  patchOf(Object.entries(files).map(([path, after]) => ({ path, before: null, after: Buffer.from(after) })));
const numbered = (count) => Array.from({ length: count }, (_, index) => `line ${index}\n`).join('');

it('shows the files behind a long one, and says how much of that is left out', () => {
  const text = readablePatch(patch({ long: numbered(5000), minified: 'x'.repeat(9000), last: 'the end\n' }), 3000);
  const shown = text.match(/^\+line /gm).length;
  expect(text).toContain(`Not shown: ${5000 - shown} more lines of this file (${5000 - shown} added, 0 removed)`);
  expect(text).toMatch(/\+x{900,}…\n\\ Not shown: 2 more lines/);
  expect(text).toMatch(/\+the end$/);
  expect(text.length).toBeLessThanOrEqual(3000);
});

it('only names binary content, and reads each file in its own encoding', () => {
  const files = {
    'logo.png': Buffer.from([0x89, 0x50, 0x4e, 0x47, 0x1a, 0xff, 0xfe, 0x03]),
    'café.txt': 'naïve 日本語\n',
    'old.txt': Buffer.from('le café est très bon\n', 'latin1'),
  };
  const text = readablePatch(patch(files), 3000);
  expect(text).toMatch(/\+\+\+ b\/logo.png\nBinary content is not shown\ndiff --git a\/café.txt/);
  expect(text).toMatch(/\+naïve 日本語\n[\s\S]*\+le café est très bon/);
});

it('names every file, and accounts for every line', () => {
  const property = fc.property(fc.array(fc.nat(300), { minLength: 1 }), fc.nat(9000), (sizes, max) => {
    const text = readablePatch(patch(Object.fromEntries(sizes.map((size, at) => [`f${at}`, numbered(size)]))), max);
    const counts = text.split(/^diff --git .*$/m).slice(1);
    const linesIn = (part) => (part.match(/^\+line \d+$/gm)?.length ?? 0) + Number(/(\d+) added/.exec(part)?.[1] ?? 0);
    expect(counts.map(linesIn)).toEqual(sizes);
  });
  fc.assert(property, { seed: 1 });
});
