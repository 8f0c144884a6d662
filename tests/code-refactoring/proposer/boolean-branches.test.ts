import { describe, it } from 'vitest';
import { expectRefusal, expectRewrite } from './harness.js';

describe('rewrites', () => {
  it('returns a comparison', () =>
    expectRewrite(
      `
      if (a > b) {
        return true;
      }
      return false;`,
      `
      return a > b;`,
    ));

  it('keeps the result a boolean', () =>
    expectRewrite(
      `
      if (a && b) {
        return true;
      } else {
        return false;
      }`,
      `
      return Boolean(a && b);`,
    ));

  it('keeps it a boolean under a negation', () =>
    expectRewrite(
      `
      if (!a) {
        return false;
      }
      return true;`,
      `
      return Boolean(a);`,
    ));

  it('negates an equality', () =>
    expectRewrite(
      `
      return a === b ? false : true;`,
      `
      return a !== b;`,
    ));

  it('does not call a Boolean that is shadowed', () =>
    expectRewrite(
      `
      const Boolean = c;
      return a ? true : false;`,
      `
      const Boolean = c;
      return !!a;`,
    ));

  it('assigns the condition', () =>
    expectRewrite(
      `
      if (a in b) {
        c = true;
      } else {
        c = false;
      }`,
      `
      c = a in b;`,
    ));

  it('chooses between two short values', () =>
    expectRewrite(
      `
      if (a) {
        c = 1;
      } else {
        c = x();
      }`,
      `
      c = a ? 1 : x();`,
    ));

  it('uses or for a variable', () =>
    expectRewrite(
      `
      return a ? a : b;`,
      `
      return a || b;`,
    ));
});

describe('leaves alone', () => {
  it('the opposite of an ordering', () =>
    expectRefusal(
      `
      return a < b ? false : true;`,
      '<',
      '==',
    ));

  it('a property, whose object would be read before the condition', () =>
    expectRefusal(
      `
      if (x()) {
        c.d = 1;
      } else {
        c.d = 2;
      }`,
      /c\.d/g,
      'c',
    ));

  it('a class that would lose its name', () =>
    expectRefusal(
      `
      if (a) {
        c = class{};
      } else {
        c = b;
      }`,
      'class{}',
      'd',
    ));

  it('a global, which may be a getter', () =>
    expectRefusal(
      `
      return g ? g : b;`,
      /g/g,
      'a',
    ));

  it('a result that would run into the keyword', () =>
    expectRefusal(
      `
      return!a ? false : true;`,
      'return!',
      'return !',
    ));

  it('the last of a row of checks', () =>
    expectRefusal(
      `
      if (a) {
        return 0;
      }
      if (b) {
        return false;
      }
      return true;`,
      'return 0',
      'x()',
    ));
});
