import fc from 'fast-check';
import { expect, test } from 'vitest';
import { combined } from '../../engine/workspace/combine.js';

const PATHS = ['a', 'b', 'c'];
const bytes = (text) => (text === undefined ? null : Buffer.from(text));
const tree = fc.dictionary(fc.constantFrom(...PATHS), fc.constantFrom('', '1\n', '1\n2\n', '3\r\n'));
const between = (from, to) =>
  PATHS.filter((path) => from[path] !== to[path]).map((path) => ({
    path,
    before: bytes(from[path]),
    after: bytes(to[path]),
  }));

test('changes in a row come to the change from the first files to the last', () => {
  fc.assert(
    fc.property(fc.array(tree, { minLength: 2, maxLength: 5 }), (trees) => {
      const sum = combined(trees.slice(1).map((to, index) => between(trees[index], to)));
      expect(sum.toSorted((a, b) => a.path.localeCompare(b.path))).toEqual(between(trees[0], trees.at(-1)));
    }),
    { seed: 15 },
  );
});

test('a change does not apply to a file that was deleted, made or edited in the same place meanwhile', () => {
  const edit = [between({ a: '1\n' }, { a: '2\n' })];
  expect(combined(edit, () => null)).toBeUndefined();
  expect(combined(edit, () => bytes('3\n'))).toBeUndefined();
  expect(combined([between({}, { a: '1\n' })], () => bytes('3\n'))).toBeUndefined();
});

test('setting the executable bit and clearing it again is no change', () => {
  const chmod = (executable) => [{ path: 'a', before: bytes('1'), after: bytes('1'), executable }];
  expect(combined([chmod(true)])).toMatchObject([{ executable: true }]);
  expect(combined([chmod(true), chmod(false)])).toEqual([]);
});
