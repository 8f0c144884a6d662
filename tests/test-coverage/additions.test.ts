import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { additionsVeto, lostLine } from '../../profiles/test-coverage/additions.js';
import { change } from '../measure/tools.js';
import { makeProject } from '../support/project.js';

const HELPERS = { 'test/cases.js': 'export function runCase(a, b) { assert.equal(f(a), b); }' };
const subject = {
  root: makeProject(HELPERS, { git: false }).root,
  files: [],
  all: Object.keys(HELPERS),
  execute: () => Promise.reject(),
};
const verdict = async (path: string, before: string | null, after: string | null) =>
  (await additionsVeto(subject, [change(path, before, after)]))?.code;

const js = (body: string) => ['test/a.test.ts', `it('works', async (t) => { ${body} });`];
const py = (body: string) => ['tests/test_a.py', `def test_it(self):\n    ${body}\n`];
const go = (body: string) => ['a_test.go', `package a\nfunc TestIt(t *testing.T) {\n${body}\n}\n`];
const java = (body: string) => ['src/test/ATest.java', `class ATest { @Test void works() { ${body} } }`];
const rust = (body: string, mark = '') => ['tests/a.rs', `#[test]\n${mark}\nfn works() { ${body} }`];
const ruby = (body: string) => ['spec/a_spec.rb', `it 'works' do\n  ${body}\nend\n`];

describe('assertions', () => {
  test.each([
    js('expect(f(1)).toBe(2);'),
    js('await expect(f(1)).rejects.toThrow();'),
    js('expect(f(1)).to.be.true;'),
    js('result.should.equal(2);'),
    js('assert.throws(() => f(-1), /negative/);'),
    js('t.deepEqual(f(1), [2]);'),
    js('strictEqual(f(1), 2);'),
    js('await request(app).get("/").expect(200);'),
    js('if (f(1) !== 2) throw new Error("no");'),
    ['test/a.test.js', `import { runCase } from './cases.js';\ntest('x', () => runCase(1, 2));`],
    ['test/a.test.js', `test.each([[1, 2]])('x', (a, b) => { expect(f(a)).toBe(b); });`],
    py('assert f(1) == 2'),
    py('self.assertEqual(f(1), 2)'),
    py('with pytest.raises(ValueError):\n        f(-1)'),
    py('f(spy); spy.assert_called_once_with(2)'),
    ['tests/test_a.py', '@pytest.fixture\ndef test_data():\n    return 1\n'],
    go('if F(1) != 2 { t.Error("no") }'),
    go('require.Equal(t, 2, F(1))'),
    java('assertEquals(2, f(1));'),
    java('assertThat(f(1)).isEqualTo(2);'),
    rust('assert_eq!(f(1), 2);'),
    rust('f(-1);', '#[should_panic]'),
    ruby('expect(f(1)).to eq(2)'),
    ruby('expect { f(-1) }.to raise_error(ArgumentError)'),
  ])('%s: %s asserts', async (path, text) => expect(await verdict(path, null, text)).toBeUndefined());

  test.each([
    js('f(1);'),
    js('f(1); // expect(f(1)).toBe(2)\n'),
    js('f("assert(x)");'),
    js('f(1); expect(true).toBe(true);'),
    js('f(1); assert.ok(1 + 1 === 2);'),
    js('const x = f(1); expect(x).toEqual(x);'),
    js('expect(f(1));'),
    js('f(1); t.pass(); t.end();'),
    js('checkout(cart); shouldRetry(error);'),
    ['test/a.test.js', `test('good', () => assert.equal(f(1), 2));\ntest('idle', () => { g(); });`],
    py('f(1)'),
    py('f(1); assert True'),
    py('x = f(1); assert x == x'),
    go('t.Log(F(1))'),
    java('f(1); assertTrue(true);'),
    rust('f(1);'),
    ruby('f(1)'),
  ])('%s: %s does not', async (path, text) => expect(await verdict(path, null, text)).toBe('asserts_nothing'));
});

describe('only additions', () => {
  const OLD = `import { f } from '../f.js';\ntest('old', () => {\n  assert.equal(f(1), 2);\n});\n`;
  const NEW = `test('new', () => assert.equal(g(1), 3));\n`;
  const edited = (after: string | null) => verdict('test/a.test.js', OLD, after);

  test('a test may be appended, its import may grow, and an old test may assert more', async () => {
    expect(await edited(OLD.replace('{ f }', '{ f, g }') + NEW)).toBeUndefined();
    expect(await edited(OLD.replace('});', '  assert.equal(f(2), 3);\n});'))).toBeUndefined();
  });

  test.each([
    null,
    OLD.replace('2', '3'),
    OLD.replace('../f.js', './fake.js'),
    OLD.replace('  assert', '  return;\n  assert'),
    `/*\n${OLD}*/\n${NEW}`,
  ])('%j changes an old test', async (after) => expect(await edited(after)).toBe('test_changed'));

  test('source, settings and the coverage data are off limits', async () => {
    expect(await verdict('src/f.js', null, 'export {};')).toBe('immutable');
    expect(await verdict('tests/.coveragerc', null, '[run]')).toBe('measurer_edited');
    expect(await edited(`${OLD}globalThis.__coverage__ = {};`)).toBe('measurer_edited');
  });

  test('any insertion passes, and any removal shows', () => {
    const lines = fc.array(fc.constantFrom('a();', 'b();', '}', '  c(1)'), { minLength: 1, maxLength: 12 });
    const property = fc.property(lines, lines, fc.nat(), (old, added, seed) => {
      const at = seed % old.length;
      expect(lostLine(old.join('\n'), old.toSpliced(at, 0, ...added).join('\r\n'))).toBeUndefined();
      expect(lostLine(old.join('\n'), old.toSpliced(at, 1).join('\n'))).toBe(old[at]);
    });
    fc.assert(property, { seed: 6 });
  });
});
