import { describe, it } from 'vitest';
import { expectRefusal, expectRewrite } from './harness.js';

describe('rewrites', () => {
  it('merges nested ifs', () =>
    expectRewrite(
      `
      if (a) {
        if (b) {
          x();
        }
      }`,
      `
      if (a && b) {
        x();
      }`,
    ));

  it('merges them when both have the same else', () =>
    expectRewrite(
      `
      if (a) {
        if (b) {
          x();
        } else {
          y();
        }
      } else {
        y();
      }`,
      `
      if (a && b) {
        x();
      } else {
        y();
      }`,
    ));

  it('turns a lonely if into else if', () =>
    expectRewrite(
      `
      if (a) {
        x();
      } else {
        if (b) {
          y();
        } else {
          z();
        }
      }`,
      `
      if (a) {
        x();
      } else if (b) {
        y();
      } else {
        z();
      }`,
    ));
});

describe('leaves alone', () => {
  it('a condition that would mix and with or', () =>
    expectRefusal(
      `
      if (a || c) {
        if (b) {
          x();
        }
      }`,
      '||',
      '&&',
    ));

  it('a condition of four operands', () =>
    expectRefusal(
      `
      if (a && c) {
        if (b && d) {
          x();
        }
      }`,
      ' && d',
      '',
    ));

  it('a line that would be too long', () =>
    expectRefusal(
      `
      if (aConditionWithAVeryLongNameIndeed(a, b, c)) {
        if (anotherConditionWithAVeryLongName(a, b)) {
          x();
        }
      }`,
      'WithAVeryLongNameIndeed',
      '',
    ));

  it('one of two links that look alike', () =>
    expectRefusal(
      `
      if (a) {
        if (b) {
          x();
        }
      } else if (c) {
        if (d) {
          y();
        }
      }`,
      'if (b)',
      'while (b)',
    ));

  it('an outer else', () =>
    expectRefusal(
      `
      if (a) {
        if (b) {
          x();
        }
      } else {
        y();
      }`,
      ' else {\n    y();\n  }',
      '',
    ));

  it('a comment that would be lost', () =>
    expectRefusal(
      `
      if (a) {
        // why
        if (b) {
          x();
        }
      }`,
      '// why',
      '',
    ));

  it('an inner if that would capture an else', () =>
    expectRefusal(
      `
      if (c) if (a) {
        x();
      } else {
        if (b) {
          y();
        }
      } else z();`,
      /if \(c\) | else z\(\);/g,
      '',
    ));
});
