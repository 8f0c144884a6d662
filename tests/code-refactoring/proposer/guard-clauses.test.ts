import { describe, it } from 'vitest';
import { expectRefusal, expectRewrite } from './harness.js';

describe('rewrites', () => {
  it('returns early', () =>
    expectRewrite(
      `
      if (a) {
        if (b) {
          x();
        }
        if (c) {
          y();
        }
      }`,
      `
      if (!a) {
        return;
      }

      if (b) {
        x();
      }
      if (c) {
        y();
      }`,
    ));

  it('continues early', () =>
    expectRewrite(
      `
      for (const v of a) {
        if (v !== 0) {
          if (b) {
            x();
          }
          if (c) {
            y();
          }
        }
      }`,
      `
      for (const v of a) {
        if (v === 0) {
          continue;
        }

        if (b) {
          x();
        }
        if (c) {
          y();
        }
      }`,
    ));

  it('takes a negation away', () =>
    expectRewrite(
      `
      if (!a) {
        if (b) {
          x();
        }
        if (c) {
          y();
        }
      }`,
      `
      if (a) {
        return;
      }

      if (b) {
        x();
      }
      if (c) {
        y();
      }`,
    ));

  it('negates each side of an or', () =>
    expectRewrite(
      `
      if (a == null || !b) {
        if (b) {
          x();
        }
        if (c) {
          y();
        }
        if (d) {
          z();
        }
      }`,
      `
      if (a != null && b) {
        return;
      }

      if (b) {
        x();
      }
      if (c) {
        y();
      }
      if (d) {
        z();
      }`,
    ));

  it('puts instanceof in parentheses', () =>
    expectRewrite(
      `
      if (a instanceof B) {
        if (b) {
          x();
        }
        if (c) {
          y();
        }
      }`,
      `
      if (!(a instanceof B)) {
        return;
      }

      if (b) {
        x();
      }
      if (c) {
        y();
      }`,
    ));

  it('puts a throwing else first', () =>
    expectRewrite(
      `
      if (a) {
        x();
        y();
      } else {
        throw b;
      }`,
      `
      if (!a) {
        throw b;
      }

      x();
      y();`,
    ));

  it('puts the fallback first', () =>
    expectRewrite(
      `
      if (a) {
        if (b) {
          x();
        }
        if (c) {
          y();
        }
        return 1;
      }
      return 0;`,
      `
      if (!a) {
        return 0;
      }

      if (b) {
        x();
      }
      if (c) {
        y();
      }
      return 1;`,
    ));

  it('leaves after a short branch', () =>
    expectRewrite(
      `
      if (a) {
        z();
      } else {
        if (b) {
          x();
        }
        if (c) {
          y();
        }
        z();
        z();
      }`,
      `
      if (a) {
        z();
        return;
      }

      if (b) {
        x();
      }
      if (c) {
        y();
      }
      z();
      z();`,
    ));
});

describe('leaves alone', () => {
  it('a comparison that NaN would turn', () =>
    expectRefusal(
      `
      if (a < 1) {
        if (b) {
          x();
        }
        if (c) {
          y();
        }
      }`,
      '<',
      '===',
    ));

  it('a double negation', () =>
    expectRefusal(
      `
      if (a.notFound) {
        if (b) {
          x();
        }
        if (c) {
          y();
        }
      }`,
      'notFound',
      'found',
    ));

  it('a guard that saves next to nothing', () =>
    expectRefusal(
      `
      if (a) {
        x();
        if (b) {
          y();
        }
      }`,
      'x();',
      'while (c) x();',
    ));

  it('a bare return beside one with a value', () =>
    expectRefusal(
      `
      if (d) {
        return 1;
      }
      if (a) {
        if (b) {
          x();
        }
        if (c) {
          y();
        }
      }`,
      'return 1',
      'return',
    ));

  it('an if that is not the last statement', () =>
    expectRefusal(
      `
      if (a) {
        if (b) {
          x();
        }
        if (c) {
          y();
        }
      }
      z();`,
      'z();',
      '',
    ));

  it('the end of a block that is no loop', () =>
    expectRefusal(
      `
      l: {
        if (a) {
          if (b) {
            x();
          }
          if (c) {
            y();
          }
        }
      }
      z();`,
      'l:',
      'while (d)',
    ));

  it('the last of a row of similar ifs', () =>
    expectRefusal(
      `
      if (d) {
        z();
      }
      if (a) {
        if (b) {
          x();
        }
        if (c) {
          y();
        }
      }`,
      'z()',
      'return',
    ));
});
