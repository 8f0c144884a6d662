import { describe, expect, it } from 'vitest';
import { expectRefusal, expectRewrite, rewritten } from './harness.js';

const lines = (...parts) => `${parts.join('\n')}\n`;

describe('layout', () => {
  it('keeps tabs, CRLF, a BOM and a missing last line end', async () => {
    const before = '\uFEFFfunction f(a) {\r\n\tif (a) {\r\n\t\treturn 1;\r\n\t} else {\r\n\t\tx();\r\n\t}\r\n}';
    expect(await rewritten(before)).toBe(
      '\uFEFFfunction f(a) {\r\n\tif (a) {\r\n\t\treturn 1;\r\n\t}\r\n\r\n\tx();\r\n}',
    );
  });

  it('leaves a function with mixed line ends alone', async () => {
    const text = 'function f(a) {\r\n  if (a) return 1;\n  else x();\r\n}\n';
    expect(await rewritten(text)).toBe(text);
  });

  it('does not re-indent inside a template literal or a continued string', async () => {
    const start = ['function f(a) {', '  if (a) return 1;'];
    const before = lines(
      ...start,
      '  else {',
      '    x(`one',
      '    two ${a}',
      '    `, "a\\',
      '    b",',
      '      3);',
      '  }',
      '}',
    );
    const after = lines(...start, '', '  x(`one', '    two ${a}', '    `, "a\\', '    b",', '    3);', '}');
    expect(await rewritten(before)).toBe(after);
  });

  it('moves comments with their code', () =>
    expectRewrite(
      `
      if (a) {
        return 1; // one
      }
      // otherwise
      else { // the rest
        /*
         * two
         */
        x(); // three
      }`,
      `
      if (a) {
        return 1; // one
      }

      // otherwise
      // the rest
      /*
       * two
       */
      x(); // three`,
    ));

  it('writes a guard clause as the file writes them', () =>
    expectRewrite(
      `
      if (d) throw d
      if ( a ) {
        if (b) x()
        if (c) y()
      }`,
      `
      if (d) throw d
      if ( !a ) return
      if (b) x()
      if (c) y()`,
    ));

  it('keeps braces on lines of their own', () =>
    expectRewrite(
      `
      if (a)
      {
        if (b) x();
        if (c) y();
      }`,
      `
      if (!a)
      {
        return;
      }

      if (b) x();
      if (c) y();`,
    ));

  it('wraps a long condition where the file does', async () => {
    const [first, second] = ['aConditionWithAVeryLongNameIndeed(a, b, c)', 'anotherConditionWithAVeryLongName(a, b)'];
    const example = lines('if (', '  p &&', '  q', ') {}', 'function f(a, b, c) {');
    const before = lines(`  if (${first}) {`, `    if (${second}) {`, '      x();', '    }', '  }', '}');
    const after = lines('  if (', `    ${first} &&`, `    ${second}`, '  ) {', '    x();', '  }', '}');
    expect(await rewritten(example + before)).toBe(example + after);
  });

  it('lets cases with one body share it', () =>
    expectRewrite(
      `
      switch (a) {
        case 1:
          return b ? 1 : 2;
        case 2:
          return b ? 1 : 2;
      }`,
      `
      switch (a) {
        case 1:
        case 2:
          return b ? 1 : 2;
      }`,
    ));
});

describe('leaves alone', () => {
  it('a statement that would run into the one above', () =>
    expectRefusal('if (a) return b\nelse {\n  [1].forEach(x)\n}', '[1]', 'c'));

  it('a statement that the one below would run into', () =>
    expectRefusal('if (a) return b\nelse {\n  x()\n}\n(c)()', '(c)()', 'c()'));

  it('a string that would become "use strict"', () =>
    expectRefusal('if (a) {\n  "use strict";\n  x(a);\n} else {\n  "use strict";\n  x(a);\n}', /"use strict"/g, 'y()'));

  it('an if under a label', () => expectRefusal('l: if (a) return;\nelse x();', 'l: ', ''));

  it('a function with a direct eval', () => expectRefusal('if (a) return 1;\nelse eval(b);', 'eval', 'x'));

  it('a file that uses with', () => expectRefusal('with (b) x();\nreturn a ? a : c;', 'with', 'while'));

  it('a declaration that would land in the scope of a switch', () =>
    expectRefusal('switch (a) {\n  case 1:\n    if (b) return;\n    else {\n      let v;\n    }\n}', 'let', 'var'));
});

describe('TypeScript and JSX', () => {
  const typed = { path: 'a.ts', head: 'function f(a: string | number, b: number)' };

  it('rewrites a method that uses super, private names and decorators', async () => {
    const start = ['class A<T> extends B {', '  #v = <T>x;', '  @log', '  protected async m(a?: T): Promise<T> {'];
    const before = lines(...start, '    if (a) return super.m(a!);', '    else return this.#v;', '  }', '}');
    const after = lines(...start, '    if (a) return super.m(a!);', '    return this.#v;', '  }', '}');
    expect(await rewritten(before, 'a.ts')).toBe(after);
  });

  it('rewrites a component', () =>
    expectRewrite('if (a) return <A />;\nelse return <b>{c}</b>;', 'if (a) return <A />;\nreturn <b>{c}</b>;', {
      path: 'a.tsx',
    }));

  it('sees a name that only a JSX tag uses', () =>
    expectRefusal('if (a) return <A />;\nelse {\n  const A = b;\n}', '<A />', '<B />', { path: 'a.jsx' }));

  it('keeps branches apart that narrow a type differently', () =>
    expectRefusal(
      'if (typeof a === "string") return x(a);\nif (typeof a === "number") return x(a);',
      /x\(a\)/g,
      'x(b)',
      typed,
    ));

  it('does not make a function an inferred type predicate', () =>
    expectRefusal('return typeof a === "string" ? true : false;', 'b: number)', 'b: number): boolean', typed));

  it('does not lift a type over one of the same name', () =>
    expectRefusal('let v: T;\nif (a) return;\nelse {\n  type T = 1;\n}', 'v: T', 'v: U', typed));
});
