import { type JsonObject, listIn, objectIn, textIn } from '../../../engine/measure/output/json-scanner.js';
import type { Habit } from './habits.js';

const LARGE_FILE_LINES = 500;
const SMALLEST_REWRITE_LINES = 20;
const SMALL_CHANGE = 0.2;

/** The habits that show only in a call's result. */
export type ResultHabit = Extract<Habit, 'whole_reads' | 'rewrites' | 'one_call_subagents'>;

export const textOf = (content: unknown): string =>
  typeof content === 'string'
    ? content
    : listIn(content)
        .map((block) => textIn(objectIn(block).text))
        .join('\n');

function hasLines(text: string, count: number): boolean {
  let at = -1;
  for (let line = 1; line < count; line++) {
    at = text.indexOf('\n', at + 1);
    if (at < 0) return false;
  }
  return true;
}

function isSmallChange({ type, content, structuredPatch }: JsonObject): boolean {
  if (type !== 'update') return false;
  const marks = listIn(structuredPatch).flatMap((hunk) => listIn(objectIn(hunk).lines).map((line) => textIn(line)[0]));
  const changed = Math.max(...['+', '-'].map((sign) => marks.filter((mark) => mark === sign).length));
  return changed > 0 && hasLines(textIn(content), Math.max(SMALLEST_REWRITE_LINES, changed / SMALL_CHANGE));
}

/** `block` is what the model saw, and `detail` the record's `toolUseResult`, which a subagent's transcript lacks. */
export function confirms(habit: ResultHabit, block: JsonObject, detail: JsonObject): boolean {
  if (habit === 'rewrites') return isSmallChange(detail);
  if (habit === 'one_call_subagents') return detail.totalToolUseCount === 1;
  const text = textOf(block.content);
  if (block.is_error) return /exceeds maximum allowed/.test(text);
  return Number(objectIn(detail.file).numLines) >= LARGE_FILE_LINES || hasLines(text, LARGE_FILE_LINES);
}
