import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fileFinder } from '../../engine/measure/report-paths.js';
import { makeProject } from '../support/project.js';

const TWINS = ['util.go', 'shop/util.go'];

/** `others` are on disk, and no files of the project. */
function found(all: string[], paths: string[], { others = {}, ...origin } = {}) {
  const { root } = makeProject({ ...Object.fromEntries(all.map((file) => [file, file])), ...others }, { git: false });
  return [
    ...fileFinder({ root, all: [...all, ...Object.keys(others).filter((file) => file.endsWith('go.mod'))] })(
      paths,
      origin,
    ).values(),
  ];
}

test.each([
  ['a mount that is named like a folder', TWINS, ['/ci/shop/util.go', '/ci/shop/shop/util.go'], {}, TWINS],
  ['one path that fits two files', TWINS, ['/ci/shop/util.go'], {}, [undefined]],
  ['a module with a short name', TWINS, ['shop/util.go'], { others: { 'go.mod': 'module shop' } }, ['util.go']],
  [
    'a module inside another, and a foreign one',
    [...TWINS, 'tools/util.go'],
    ['a.io/shop/util.go', 'a.io/shop/v2/util.go', 'b.io/shop/util.go'],
    { others: { 'go.mod': 'module a.io/shop', 'tools/go.mod': 'module "a.io/shop/v2" // tools' } },
    ['util.go', 'tools/util.go', undefined],
  ],
  ["a system's header", ['a.c', 'b.c', 'io.h'], ['/ci/a.c', '/ci/b.c', '/sdk/io.h'], {}, ['a.c', 'b.c', undefined]],
  ['built code', ['index.js'], ['dist/index.js'], { others: { 'dist/index.js': 'built' } }, [undefined]],
  ['two source roots with one name', ['a/x.py', 'b/x.py'], ['x.py'], { sources: ['a', 'b'] }, [undefined]],
  [
    'a package whose files are named like those of the root',
    ['src/i.js', 'pkg/src/i.js', 'pkg/src/j.js'],
    ['src/i.js', 'src/j.js'],
    {},
    ['pkg/src/i.js', 'pkg/src/j.js'],
  ],
  [
    "Java's source roots",
    ['a/java/p/A.java', 'a/java/p/B.java', 'b/java/p/C.java'],
    ['p/A.java', 'p/B.java', 'p/C.java'],
    {},
    ['a/java/p/A.java', 'a/java/p/B.java', 'b/java/p/C.java'],
  ],
])('%s', (_, all, paths, origin, files) => expect(found(all, paths, origin)).toEqual(files));

test('under any mount, each path is its own file or none', () => {
  const folders = fc.array(fc.constantFrom('a/', 'b/'), { maxLength: 3 }).map((parts) => parts.join(''));
  const file = fc.tuple(folders, fc.constantFrom('x.c', 'y.c')).map((parts) => parts.join(''));
  const property = fc.property(fc.uniqueArray(file, { minLength: 1 }), folders, fc.nat(), (all, mount, count) => {
    const files = all.slice(count % all.length);
    const matches = fileFinder({ root: '/project', all })(files.map((path) => `/mount/${mount}${path}`));
    expect([...matches.values()].map((match, at) => match ?? files[at])).toEqual(files);
  });
  fc.assert(property, { seed: 6, numRuns: 500 });
});
