import { expect } from 'vitest';
import { exhaust } from '../../../scripts/rule-checks/exhaust.js';

/** A function around statements that are written flush left, or indented as a whole. */
function inFunction(body, head = 'function f(a, b, c)') {
  const lines = body.replace(/^\n|\n *$/g, '').split('\n');
  const margin = /^ */.exec(lines[0])[0].length;
  return `${head} {\n${lines.map((line) => line && `  ${line.slice(margin)}`).join('\n')}\n}\n`;
}

export const rewritten = async (text, path = 'a.js') => (await exhaust(path, text)).text;

export async function expectRewrite(before, after, { path = 'a.js', head = undefined } = {}) {
  expect(await rewritten(inFunction(before, head), path)).toBe(inFunction(after, head));
}

/**
 * The rules leave `body` alone, and the reason is `hazard`: with `harmless` in its place they do rewrite it.
 * So a refusal cannot pass by accident.
 */
export async function expectRefusal(body, hazard, harmless, { path = 'a.js', head = undefined } = {}) {
  const text = inFunction(body, head);
  expect(await rewritten(text, path)).toBe(text);
  const control = text.replace(hazard, harmless);
  expect(await rewritten(control, path)).not.toBe(control);
}
