import { expect, test } from 'vitest';
import { FileCoverage } from '../../profiles/test-coverage/coverage.js';
import { mutated, sampleMutants } from '../../profiles/test-coverage/mutants.js';

/** The broken forms of line 2, which has newly run. */
async function faults(file: string, text: string, { ways = [] as boolean[], ranBefore = false } = {}) {
  const [before, after] = [new FileCoverage(), new FileCoverage()];
  for (const [index] of text.split('\n').entries()) after.addLine(index + 1, true);
  for (const [way, taken] of ways.entries()) after.addBranch(2, String(way), taken);
  before.addLine(2, ranBefore);
  const mutants = await sampleMutants([{ file, text, lines: new Set([2]), before, after }], 12);
  return mutants.map((mutant) => mutated(text, [mutant]).split('\n')[1]?.trim());
}

const inFunction = (line: string) => `function f(a, b) {\n${line}\nreturn a - 1;\n}`;

test.each([
  ['a.ts', inFunction('return a + 2;'), ['return a - 2;', 'return a + 3;', 'return null;']],
  ['a.js', inFunction("save('x');"), ["save('xX');", '{}']],
  ['a.js', inFunction("throw new Error('a + b');"), ['{}']],
  ['a.py', 'def f(a):\n    return a == True\n', ['return a != True', 'return a == False', 'return None']],
  ['a.go', 'package a; func F(a int) int {\nreturn a * a\n}', ['return a / a', 'return (a * a) + 1']],
  ['a.go', 'package a; func F(a int) (int, error) {\nreturn -a, bad\n}', ['return a, bad', 'return -a, nil']],
  ['a.rb', 'def f(a)\n  g(a)\nend', ['nil']],
  ['A.java', 'class A { int f(int a) {\nreturn a - a;\n} }', ['return a + a;', 'return (a - a) + 1;']],
  ['a.rs', 'fn f(a: i32) -> i32 {\na + a\n}', ['a - a', '(a + a) + 1']],
  ['a.kt', 'fun f(a: Int) =\na + a // b + c\n', ['a - a // b + c']],
])('%s: %j', async (file, text, expected) => expect(await faults(file, text)).toEqual(expected));

test.each(["console.log('a', a + 1);", "const path = '/tmp/cache';", 'while (a < 10) {}', '// a + b'])(
  '%s is left alone',
  async (line) => expect(await faults('a.js', inFunction(line))).toEqual([]),
);

test('on a line that ran in part, only the condition is broken', async () => {
  expect(await faults('a.js', inFunction('const c = a ? 1 : 2;'), { ways: [true, false] })).toEqual([
    'const c = (!(a)) ? 1 : 2;',
  ]);
});

test('a condition that old tests ran one way is made constant', async () => {
  const found = await faults('a.py', 'def f(a):\n    if a:\n        g()\n', { ways: [true, true], ranBefore: true });
  expect(found).toEqual(['if (True):', 'if (False):']);
});
