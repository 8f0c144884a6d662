import { describe, it } from 'vitest';
import { expectRefusal, expectRewrite } from './harness.js';

describe('rewrites', () => {
  it('drops an else behind a return', () =>
    expectRewrite(
      `
      if (a) {
        return 1;
      } else {
        x();
      }`,
      `
      if (a) {
        return 1;
      }

      x();`,
    ));

  it('splits a short chain', () =>
    expectRewrite(
      `
      if (a) {
        return 1;
      } else if (b) {
        throw c;
      } else {
        return 2;
      }`,
      `
      if (a) {
        return 1;
      }

      if (b) {
        throw c;
      }

      return 2;`,
    ));

  it('sees that a try always leaves', () =>
    expectRewrite(
      `
      if (a) {
        try {
          return x();
        } catch {
          return 0;
        }
      } else {
        y();
      }`,
      `
      if (a) {
        try {
          return x();
        } catch {
          return 0;
        }
      }

      y();`,
    ));
});

describe('leaves alone', () => {
  it('a try whose catch goes on', () =>
    expectRefusal(
      `
      if (a) {
        try {
          return x();
        } catch {
          z();
        }
      } else {
        y();
      }`,
      'z()',
      'throw b',
    ));

  it('a chain in which one branch goes on', () =>
    expectRefusal(
      `
      if (a) {
        x();
      } else if (b) {
        return 1;
      } else {
        y();
      }`,
      'x()',
      'return 0',
    ));

  it('a name that would shadow one used outside', () =>
    expectRefusal(
      `
      x(v);
      if (a) {
        return 1;
      } else {
        const v = 2;
        y(v);
      }`,
      'x(v)',
      'x(o.v)',
    ));

  it('a name that a shorthand property uses', () =>
    expectRefusal(
      `
      x({v});
      if (a) {
        return 1;
      } else {
        let v;
        y(v);
      }`,
      '{v}',
      '{v: 1}',
    ));

  it('a name that a parameter has', () =>
    expectRefusal(
      `
      if (a) {
        return 1;
      } else {
        const [{c}] = x();
      }`,
      '{c}',
      '{d}',
    ));

  it('a name that the catch clause binds', () =>
    expectRefusal(
      `
      try {
        x();
      } catch (e) {
        if (a) {
          return 1;
        } else {
          let e;
        }
      }`,
      'let e',
      'let d',
    ));

  it('a function declared in the block', () =>
    expectRefusal(
      `
      if (a) {
        return 1;
      } else {
        function g() {} }`,
      'function g() {}',
      'g();',
    ));

  it('a resource that would be disposed of later', () =>
    expectRefusal(
      `
      if (a) {
        return 1;
      } else {
        using r = x();
      }
      y();`,
      'using',
      'const',
    ));

  it('a directive above', () =>
    expectRefusal(
      `
      // istanbul ignore else
      if (a) {
        return 1;
      } else {
        x();
      }`,
      'istanbul ignore else',
      'a note',
    ));

  it('a directive inside', () =>
    expectRefusal(
      `
      if (a) {
        return 1;
      } else {
        // eslint-disable-next-line
        x();
      }`,
      'eslint-disable-next-line',
      'a note',
    ));

  it('a break that only leaves a label inside the branch', () =>
    expectRefusal(
      `
      while (c) {
        if (a) {
          l: {
            break l;
          }
        } else {
          y();
        }
        z();
      }`,
      /l: | l(?=;)/g,
      '',
    ));
});
