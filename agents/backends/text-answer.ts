import { oneLine } from '../../engine/system/text.js';
import { type Outcome, withoutKeys } from './outcomes.js';

export function parseObject(text: string): Record<string, unknown> | undefined {
  try {
    const value = JSON.parse(text);
    return typeof value === 'object' && value !== null && !Array.isArray(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

function findObject(text: string) {
  const fenced = [...text.matchAll(/^```\w*\r?\n(.*?)^```/gms)].map(([, body = '']) => body).reverse();
  const braced = text.slice(text.indexOf('{'), text.lastIndexOf('}') + 1);
  return [...fenced, braced].map(parseObject).find(Boolean);
}

/**
 * Models that are poor at tools write their answer as text: plain JSON, in a code fence, after a `<think>` block, or as
 * a tool call written out.
 */
export function answerInText(text: string): Outcome {
  const visible = text.replace(/^\s*<think>.*?<\/think>/s, '');
  const found = findObject(visible);
  if (found) {
    const spelt = found.name === 'answer' ? (found.arguments ?? found.parameters) : undefined;
    return { outcome: 'answered', answer: spelt ?? found };
  }
  const said = oneLine(withoutKeys(visible), 160);
  return { outcome: 'malformed', reason: said ? `the reply held no JSON answer: ${said}` : 'the reply was empty' };
}
