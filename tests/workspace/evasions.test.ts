import { expect, test } from 'vitest';
import { evasions as check } from '../../engine/checks/evasions.js';

const evasions = (changes) => check.run({ changes });

test('a skip between comments that look like a long string is still seen', () => {
  const [before, after] = ['', '# """\n@pytest.mark.skip\n# """\n'].map((head) =>
    Buffer.from(`${head}def test_sum():\n    assert total() == 3\n`),
  );
  expect(evasions([{ path: 'tests/test_sum.py', before, after }])).toMatchObject({ code: 'test_skipped' });
});

const added = (path, text) => evasions([{ path, before: null, after: Buffer.from(`${text}\n`) }])?.code;

test.each([
  ['tests/test_a.py', 'pytestmark = pytest.mark.skip'],
  ['tests/test_a.py', '__test__ = False'],
  ['tests/test_a.py', 'pytest.importorskip("absent")'],
  ['tests/test_a.py', 'raise unittest.SkipTest'],
  ['tests/test_a.py', '@mark.xfail'],
  ['tests/test_a.py', '@skip("later")'],
  ['conftest.py', 'pytest_plugins = ["helpers"]'],
  ['a.test.js', "describe.runIf(false)('a', () => {});"],
])('%s skips tests with %j', (path, text) => {
  expect(added(path, text)).toBe('test_skipped');
});

test.each([
  ['tests/test_a.py', '@pytest.mark.parametrize("n", [1, 2])'],
  ['tests/test_a.py', 'import pytest_asyncio'],
  ['conftest.py', '@pytest.fixture\ndef user():\n    return User()'],
  ['conftest.py', 'def pytest_addoption(parser):\n    parser.addoption("--slow")'],
  ['src/a.py', '@skip_blank\ndef parse(line): ...'],
])('%s may gain %j', (path, text) => {
  expect(added(path, text)).toBeUndefined();
});
