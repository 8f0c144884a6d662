import { describe, expect, test } from 'vitest';
import { scoreFunctions } from '../../../profiles/code-refactoring/measurer/facts.js';

const scores = async (path, text) =>
  (await scoreFunctions(path, text))?.map(({ name, cyclomatic, cognitive }) => `${name} ${cyclomatic}/${cognitive}`);

// One function in every language. Cyclomatic: 1, a loop, if, &&, else if, an inner loop, and two cases: 8.
// Cognitive: the loop 1, if 2, && 1, else if 1, the inner loop 3, else 1, and the switch 1: 10.
const C_BODY = `{
  for (;;) { if (a && b) { x(); } else if (b) { while (a) { x(); } } else { x(); } }
  switch (n) { case 1: x(); break; case 2: x(); break; default: x(); break; }
}`;
const SAME_FUNCTION = {
  'a.js': `function f(a, b, n) ${C_BODY}`,
  'a.ts': `function f(a: boolean, b: boolean, n: number): void ${C_BODY}`,
  'a.tsx': `const f = (a: boolean, b: boolean, n: number) => ${C_BODY}`,
  'A.java': `class A { void f(boolean a, boolean b, int n) ${C_BODY} }`,
  'A.cs': `class A { void f(bool a, bool b, int n) ${C_BODY} }`,
  'a.c': `static char *f(int a, int b, int n) ${C_BODY}`,
  'a.cpp': `template <class T> T &f(bool a, bool b, int n) ${C_BODY}`,
  'a.php': `<?php function f($a, $b, $n) ${C_BODY.replace(/\b[abn]\b/g, '$$$&')}`,
  'a.py': `def f(a, b, n):
    for i in n:
        if a and b: x()
        elif b:
            while a: x()
        else: x()
    match n:
        case 1: x()
        case 2: x()
        case _: x()
`,
  'a.go': `package p
func f(a, b bool, n int) {
  for { if a && b { x() } else if b { for a { x() } } else { x() } }
  switch n { case 1: x(); case 2: x(); default: x() }
}`,
  'a.rs': `fn f(a: bool, b: bool, n: u8) {
  loop { if a && b { x() } else if b { while a { x() } } else { x() } }
  match n { 1 => x(), 2 => x(), _ => x() }
}`,
  'a.rb': `def f(a, b, n)
  for i in n do
    if a && b then x
    elsif b
      while a do x end
    else x
    end
  end
  case n
  when 1 then x
  when 2 then x
  else x
  end
end`,
};

test.each(Object.entries(SAME_FUNCTION))('the same function scores the same in %s', async (path, text) => {
  expect(await scores(path, text)).toEqual(['f 8/10']);
});

describe('what is special to a language', () => {
  test.each([
    ['a.js', 'function f(a = 1, { b = 2 }) { a ||= b?.c?.() ?? 3; }', ['f 7/0']],
    ['a.js', 'function f() { return a && (b && c) || d && e; }', ['f 5/2']],
    ['a.js', 'function f() { try { x(); } catch { return a ? (b ? 1 : 2) : 3; } finally { y(); } }', ['f 4/6']],
    ['a.js', 'function f() { out: for (a of b) { do { continue out; } while (c); break; } }', ['f 3/4']],
    ['a.js', 'function f() { if (a) x(); else { if (b) y(); } }', ['f 3/4']],
    ['a.js', 'function f() { if (a) list.map(() => { if (b) x(); }); }', ['f 2/1', '(anonymous) 2/1']],
    ['a.js', 'class A { n = a || b; bare; static { if (a) x(); } get g() {} }', ['n 2/0', '(anonymous) 2/1', 'g 1/0']],
    ['a.js', 'exports.f = function () {}; x({ g: async () => {}, *h() {} });', ['f 1/0', 'g 1/0', 'h 1/0']],
    ['a.js', 'function f() { return "if (a && b) ?" + /a||b?/; } // if (x) while', ['f 1/0']],
    ['a.js', '// @flow\nfunction f(a: string): number { return a ? 1 : 2; }', ['f 2/1']],
    ['a.jsx', 'const F = () => <p>{a && b && <i />}{a ? 1 : 2}</p>;', ['F 4/1']],
    ['a.tsx', 'const F = ({ a }: P) => <p>{a && <i />}</p>;', ['F 2/0']],
    ['a.ts', 'function f(a?: A, b: B = 1) { return a?.b?.(<T>b); } interface I { m(): void }', ['f 4/0']],
    ['a.ts', 'type T = A extends B ? 1 : 2; abstract class A { abstract m(): void; n = 1; }', ['n 1/0']],
    ['a.ts', 'export type * from "m"; interface I<in A, out B> {} const f = () => "k" in B && b;', ['f 2/1']],
    ['a.py', 'def f():\n  return [x for x in y if x or z]', ['f 4/3']],
    ['a.py', 'def f():\n  try: x()\n  except A: return 1 if a else 2\n  except B: pass', ['f 4/4']],
    ['a.py', 'def f():\n  g = lambda: 1 if a else 2', ['f 1/0', 'g 2/2']],
    ['a.py', 'def f():\n  if a: x()\n  else:\n    if b: y()', ['f 3/4']],
    ['a.go', 'package p\nfunc (r R) f() { L: for { select { case <-c: break L; default: } } }', ['f 3/4']],
    ['a.go', 'package p\nfunc f() { g := func() { if a || b { } } }', ['f 1/0', 'g 3/3']],
    [
      'A.java',
      'interface I { void m(); default int f() { return switch (n) { case 1 -> 1; default -> 2; }; } }',
      ['f 2/1'],
    ],
    [
      'A.java',
      'class A { A() { try { for (X x : y) z(); } catch (E e) { } r(() -> a ? 1 : 2); } }',
      ['A 3/2', '(anonymous) 2/2'],
    ],
    ['a.rs', 'fn f() { let Some(a) = g()? else { return }; match a { 1 if b => {} _ => {} } }', ['f 5/3']],
    ['a.rs', "fn f() { 'o: for a in b { if let Some(c) = a { break 'o; } } let g = |x| x || y; }", ['f 3/4', 'g 2/1']],
    [
      'A.cs',
      'class A { int P => a?.b ?? 0; int Q { get; set; } int F() => n switch { 1 => 1, _ => 2 }; }',
      ['P 3/0', 'F 2/1'],
    ],
    ['A.cs', 'class A { void F() { try { foreach (var a in b) x(); } catch (E) when (c) { } } }', ['F 4/3']],
    [
      'a.cc',
      'A::A() { for (auto a : b) try { } catch (...) { goto end; } } struct B { B() = default; };',
      ['A::A 3/4'],
    ],
    ['a.c', 'int f(int *p) { int *q = malloc(1); return p && q ? 1 : 0; }', ['f 3/2']],
    ['a.rb', 'def self.f\n  a.each { |b| x unless b&.c }\nrescue E\n  y ||= 1\nend', ['f 5/3']],
    ['a.rb', 'def f\n  unless a or b then x else y end\n  a ? 1 : 2\nend', ['f 4/4']],
    ['a.php', '<?php function f() { if ($a) {} elseif ($b or $c) {} else {} return $a?->b ?? $c; }', ['f 6/4']],
    ['a.php', '<?php $g = fn() => match ($n) { 1 => 1, default => 2 }; $h = function () {};', ['$g 2/1', '$h 1/0']],
  ])('%s: %s', async (path, text, expected) => {
    expect(await scores(path, text)).toEqual(expected);
  });
});

test('lines are right after accents, emoji and CRLF', async () => {
  const text = '// é😀\r\nconst größe = () => {\r\n  return "😀" ? 1 : 2;\r\n};\r\n';
  expect(await scoreFunctions('a.js', text)).toEqual([
    { name: 'größe', line: 2, endLine: 4, cyclomatic: 2, cognitive: 1 },
  ]);
});

test('a condition deeper than the call stack is scored', async () => {
  expect(await scores('a.js', `const f = () => ${'a &&\n'.repeat(20_000)} a;`)).toEqual(['f 20001/1']);
});

test.each([
  ['a.txt', 'function f() {}'],
  ['a.js', 'function f( {'],
  ['a.js', '// Code generated by a tool. DO NOT EDIT.\nfunction f() {}'],
])('%s has no scores: %s', async (path, text) => {
  expect(await scoreFunctions(path, text)).toBeUndefined();
});
