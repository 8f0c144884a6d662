import { styleText } from 'node:util';
import { explain } from '../engine/errors.js';
import { oneLine, plain } from '../engine/system/text.js';

type Style = Parameters<typeof styleText>[0];

export const EXIT = { failed: 1, usage: 2, paused: 3, flagged: 4 };

const hasColour = (stream: NodeJS.WriteStream): boolean => Boolean(stream.isTTY && stream.hasColors());

/** Colours text if the stream supports it. Escape codes already in the text are removed. */
export function paint(style: Style | undefined, text: string, stream: NodeJS.WriteStream = process.stdout): string {
  return style && hasColour(stream) ? styleText(style, plain(text), { validateStream: false }) : plain(text);
}

export const say = (text: string): void => void process.stderr.write(`${text}\n`);

/** For commands that serve for a long time. */
export const log = (text: string): void => say(`${new Date().toISOString().slice(0, 19)}Z ${oneLine(text, 1000)}`);

export const warn = (text: string): void => say(`${paint('yellow', 'warning:', process.stderr)} ${plain(text)}`);

/** A command's result: one JSON value, or text for a person. */
export function print(call: { json: boolean }, value: unknown, text: () => string): void {
  process.stdout.write(`${call.json ? JSON.stringify(value, null, 2) : text()}\n`);
}

export function exitCodeFor(code: string): number {
  if (code === 'flagged') return EXIT.flagged;
  return code === 'usage' || code === 'profile' ? EXIT.usage : EXIT.failed;
}

export function sayError({ code, message, fix }: { code: string; message: string; fix?: string }): void {
  const label = `${paint('red', 'error:', process.stderr)} `;
  // Each line of a profile error is an error of its own. In other errors, later lines are a command's output.
  say(label + plain(message).replaceAll('\n', code === 'profile' ? `\n${label}` : '\n  '));
  if (fix) say(`${paint('cyan', 'fix:', process.stderr)} ${plain(fix)}`);
}

export function fail(thrown: unknown, json: boolean): void {
  const { code, message, fix, cause } = explain(thrown);
  sayError({ code, message, fix });
  if (process.env.KAIZEN_DEBUG && cause instanceof Error) say(cause.stack ?? '');
  if (json) print({ json }, { error: { code, message, fix } }, () => '');
  process.exitCode = exitCodeFor(code);
}
