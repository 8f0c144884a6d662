import { redact } from './environment.js';
import type { CommandResult } from './process.js';
import { lastLines } from './text.js';

/** A stack trace would push its own message out of the last lines, so only its first frame stays. */
const withShortStacks = (text: string): string => text.replace(/^([ \t]+at .*\n)(?:[ \t]+at .*\n)+/gm, '$1');

export function failureOf(result: CommandResult, timeoutMs: number): { how: string; output: string } | undefined {
  if (result.exitCode === 0 && !result.timedOut) return undefined;
  const streams = [result.stdout, result.stderr].map((text) => lastLines(withShortStacks(text.slice(-64_000)), 12));
  const output = redact(streams.filter(Boolean).join('\n'));
  const seconds = Number((timeoutMs / 1000).toPrecision(3));
  return { how: result.timedOut ? `timed out after ${seconds} s` : `failed with exit code ${result.exitCode}`, output };
}
