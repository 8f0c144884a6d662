import { describe, it } from 'vitest';
import { expectRefusal, expectRewrite } from './harness.js';

describe('rewrites', () => {
  it('joins neighbours in a chain', () =>
    expectRewrite(
      `
      if (a) {
        x();
      } else if (b) {
        x();
      } else {
        y();
      }`,
      `
      if (a || b) {
        x();
      } else {
        y();
      }`,
    ));

  it('joins guard clauses', () =>
    expectRewrite(
      `
      if (a) {
        return 1;
      }
      if (b) {
        return 1;
      }
      x();`,
      `
      if (a || b) {
        return 1;
      }
      x();`,
    ));

  it('drops a test that decides nothing', () =>
    expectRewrite(
      `
      if (a === 1) {
        x(a);
      } else {
        x(a);
      }`,
      `
      x(a);`,
    ));

  it('drops it from a conditional', () =>
    expectRewrite(
      `
      return a ? x(a) : x(a);`,
      `
      return x(a);`,
    ));

  it('shares an ending', () =>
    expectRewrite(
      `
      if (a) {
        x();
        z();
      } else {
        z();
      }`,
      `
      if (a) {
        x();
      }

      z();`,
    ));
});

describe('leaves alone', () => {
  it('a check that a comment explains', () =>
    expectRefusal(
      `
      // only about a
      if (a) {
        return 1;
      }
      if (b) {
        return 1;
      }`,
      '// only about a',
      '',
    ));

  it('a test with effects', () =>
    expectRefusal(
      `
      if (a.b) {
        x(a);
      } else {
        x(a);
      }`,
      'a.b',
      'a',
    ));

  it('a test that would leave a parameter unused', () =>
    expectRefusal(
      `
      if (a) {
        x(b);
      } else {
        x(b);
      }`,
      '(a)',
      '(b)',
    ));

  it('neighbours that may both run', () =>
    expectRefusal(
      `
      if (a) {
        x();
      }
      if (b) {
        x();
      }`,
      /x\(\)/g,
      'return x()',
    ));

  it('tagged templates, which differ by identity', () =>
    expectRefusal(
      `
      if (a) {
        x\`t\`;
      } else if (b) {
        x\`t\`;
      }`,
      /`t`/g,
      '(`t`)',
    ));

  it('an ending that uses a name from the block', () =>
    expectRefusal(
      `
      if (a) {
        const v = 1;
        z(v);
      } else {
        z(v);
      }`,
      'const v',
      'w',
    ));

  it('a method that would gain a this', () =>
    expectRefusal(
      `
      return (a ? a.m : a.m)();`,
      '(a ? a.m : a.m)()',
      'a ? a.m : a.m',
    ));
});
