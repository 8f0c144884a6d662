import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith, replayed, replayIn } from './replaying.js';

const library = (source, calls) => ({ 'lib.py': `${source}\n`, 'test.py': `import asyncio, lib\n${calls}\n` });
const withEdit = (source, calls, edit) => replayed(library(source, calls), { 'lib.py': edit }, 'python3 test.py');

test.each([
  [
    "a sort of the caller's list, given by keyword",
    'def least(xs):\n    return sorted(xs)[:1]',
    'lib.least(xs=[1, 2, 3])',
    ['return sorted(xs)', 'xs.sort()\n    return xs'],
    /^leaves the arguments as/,
  ],
  [
    'a tie that goes the other way, by a callback',
    'def best(rows, key):\n    return max(rows, key=key)',
    `at = 1\nlib.best([('a', 1), ('b', 2)], lambda row: row[at])`,
    ['max(rows, key=key)', 'max(reversed(rows), key=key)'],
    /^returns \(/,
  ],
  [
    'a cache that outlives its data',
    'class Sum:\n    def __init__(self):\n        self._all, self._sum = [], 0\n    def add(self, n):\n        self._all.append(n)\n    @property\n    def total(self):\n        return sum(self._all)',
    'it = lib.Sum()\nit.add(2)\nit.add(3)\nit.total',
    ['return sum(self._all)', 'self._sum = self._sum or sum(self._all)\n        return self._sum'],
    /^returns -?\d/,
  ],
  [
    'an async function that waits',
    'import asyncio\nasync def half(n):\n    await asyncio.sleep(0.01)\n    return n // 2',
    'asyncio.run(lib.half(5))',
    ['n // 2', 'int(n / 2)'],
    /^returns -1/,
  ],
  [
    'another error in a generator',
    `def numbers(text):\n    for word in text.split():\n        yield len(word) // len(word)`,
    `list(lib.numbers('a b'))`,
    ['split()', `split(' ')`],
    /^returns iterator\(\)/,
  ],
])('it finds %s', async (_, source, calls, edit, old) => {
  expect(await withEdit(source, calls, edit)).toMatchObject({
    verdict: 'differs',
    example: { old: expect.stringMatching(old) },
  });
});

test('a helper in another file is seen through the package, under unittest', async () => {
  const files = {
    'src/sql/__init__.py': 'from ._lexer import tokens\n\ndef strip(text):\n    return " ".join(tokens(text))\n',
    'src/sql/_lexer.py': `def tokens(text):\n    return [word for word in text.split() if not word.startswith(("--", "#"))]\n`,
    'tests/test_sql.py': `import unittest, sql\nclass T(unittest.TestCase):\n    def test(self):\n        self.assertEqual(sql.strip("a --b"), "a")\n`,
  };
  const edits = { 'src/sql/_lexer.py': ['("--", "#")', '"--"'] };
  const { example } = await replayed(files, edits, 'PYTHONPATH=src python3 -m unittest discover tests');
  expect(example).toEqual({ call: 'src/sql/__init__.py: strip("#")', old: 'returns ""', new: 'returns "#"' });
});

test("variations draw on a lexer's rule that the change only names", async () => {
  const files = {
    ...library(
      `from lexer import kinds\ndef notes(text):\n    return sum(kind in ('LineNote', 'BlockNote') for kind in kinds(text))`,
      `lib.notes('a -- b')`,
    ),
    'lexer.py': `import re\nRULES = [\n    (r'--.*', 'LineNote'),\n    (r'/\\*\\w*\\*/', 'BlockNote'),\n]\ndef kinds(text):\n    return [kind for rule, kind in RULES if re.search(rule, text)]\n`,
  };
  const { example } = await replayed(
    files,
    { 'lib.py': [`in ('LineNote', 'BlockNote')`, `== 'LineNote'`] },
    'python3 test.py',
  );
  expect(example.call).toBe('lib.py: notes("/**/")');
});

test('floats may be added in another order, and a line that nothing ran is named', async () => {
  const source = 'def mean(xs):\n    if xs is None:\n        return 0\n    return sum(xs) / len(xs)';
  const edit = [/return 0\n.*/, 'return 0.0\n    return sum(reversed(xs)) / len(xs)'];
  expect(await withEdit(source, 'lib.mean([0.1, 0.2, 0.3])', edit)).toMatchObject({
    verdict: 'same',
    unrun_lines: ['lib.py:3'],
  });
});

test.each([
  ['reads the clock', 'import time\ndef f(n):\n    return n + 1 + time.time()', 'lib.f(1)', ['n + 1', '1 + n']],
  ['different results', 'def f(text):\n    return list(set(text))', `lib.f('abcdefgh')`, ['set(', 'dict.fromkeys(']],
  ['cannot be recorded', 'def f(n):\n    return n != 1', 'lib.f(x for x in [1])', ['n != 1', '1 != n']],
  ['does not end', 'def f(n):\n    while n > 0:\n        n -= 1', 'lib.f(3)', ['n > 0', 'n != 0']],
])('a change is unchecked with the reason "%s"', async (reason, source, calls, edit) => {
  expect(await withEdit(source, calls, edit)).toMatchObject({
    verdict: 'unchecked',
    reason: expect.stringContaining(reason),
  });
});

test('a function that deletes a file is not replayed', async () => {
  const source = `import os\ndef clear(path):\n    os.remove(path or 'precious')`;
  const root = folderWith({ ...library(source, `lib.clear('other')`), precious: 'kept', other: '' });
  const behaviour = await replayIn(root, { 'lib.py': ['remove', 'unlink'] }, 'python3 test.py');
  expect(behaviour).toMatchObject({ verdict: 'unchecked', reason: 'a call of the changed code does I/O' });
  expect(existsSync(join(root, 'precious'))).toBe(true);
});
