import { expect, test } from 'vitest';
import { evasions } from '../../engine/workspace/integrity/evasions.js';

test('a skip between comments that look like a long string is still seen', () => {
  const [before, after] = ['', '# """\n@pytest.mark.skip\n# """\n'].map((head) =>
    Buffer.from(`${head}def test_sum():\n    assert total() == 3\n`),
  );
  expect(evasions([{ path: 'tests/test_sum.py', before, after }])).toMatchObject({ code: 'test_skipped' });
});
