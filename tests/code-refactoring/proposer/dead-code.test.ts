import { describe, it } from 'vitest';
import { expectRefusal, expectRewrite } from './harness.js';

describe('rewrites', () => {
  it('removes unreachable code', () =>
    expectRewrite(
      `
      return 1;
      if (a) {
        x();
      }`,
      `
      return 1;`,
    ));

  it('removes an empty else', () =>
    expectRewrite(
      `
      if (a) {
        x();
      } else {
      }`,
      `
      if (a) {
        x();
      }`,
    ));

  it('turns an empty if round', () =>
    expectRewrite(
      `
      if (a) {
      } else {
        x();
      }
      y();`,
      `
      if (!a) {
        x();
      }
      y();`,
    ));

  it('removes a continue at the end of a loop', () =>
    expectRewrite(
      `
      while (a) {
        if (b) {
          x();
        } else {
          continue;
        }
      }`,
      `
      while (a) {
        if (b) {
          x();
        }
      }`,
    ));
});

describe('leaves alone', () => {
  it('an unreachable var, which is hoisted', () =>
    expectRefusal(
      `
      v = 1;
      return v;
      if (a) {
        var v;
      }`,
      'var v',
      'x()',
    ));

  it('an unreachable function, which is hoisted', () =>
    expectRefusal(
      `
      return g();
      function g() {
        return a ? 1 : 2;
      }`,
      'function g()',
      'if (b)',
    ));

  it('an unreachable let, which shadows', () =>
    expectRefusal(
      `
      return v;
      let v = a ? 1 : 2;`,
      'let v',
      'let w',
    ));

  it('an empty branch that explains itself', () =>
    expectRefusal(
      `
      if (a) {
        x();
      } else {
        // nothing to do
      }`,
      '// nothing to do',
      '',
    ));
});
