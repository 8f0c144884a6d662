import { homedir } from 'node:os';
import { dirname, resolve } from 'node:path';
import type { ElicitRequestFormParams, ElicitResult } from '@modelcontextprotocol/sdk/types.js';
import { KaizenError } from '../engine/errors.js';

export type Form = Pick<ElicitRequestFormParams, 'message' | 'requestedSchema'>;

/** Shows a form directly to the person; the model does not see it. It may stay open after the call has returned. */
export type Elicit = (form: Form, signal?: AbortSignal) => Promise<ElicitResult>;

/** What every tool is called with, beside its own arguments. */
export interface Call {
  cwd: string;
  /** Set if `cwd` is not the default project. Calls that a reply suggests must then name it too. */
  project?: string;
  /** Aborts when the client cancels the call. */
  signal: AbortSignal;
  /** When the call must return, by `performance.now()`. */
  deadline: number;
  progress(message: string): void;
  /** Missing where the client has no forms. */
  elicit?: Elicit;
}

/** Some clients show the model only the text, and Claude Code only the data, so each must be enough alone. */
export interface Reply {
  text: string;
  data: Record<string, unknown>;
  isError?: boolean;
}

/** A reply carries its text twice, and both together must stay under the 10,000 tokens at which Claude Code warns. */
export const MAX_TEXT_CHARS = 14_000;

export function projectFolder(home: string, given?: string): string {
  const folder = resolve(
    home,
    (given ?? '').replace(/^~(?=\/|$)/, () => homedir()),
  );
  if (dirname(folder) !== folder) return folder;
  const fix = "Give `project`, the absolute path of the project's folder. Ask the person if you do not know it.";
  throw new KaizenError('usage', `this server was started in ${folder}, which is not a project`, fix);
}

/** A tool call as a reply suggests it. */
export function suggest({ project }: Call, tool: string, args: Record<string, unknown>): string {
  return `${tool} ${JSON.stringify({ ...args, project })}`;
}

/** Asks the person directly before something that is hard to undo. Only a ticked box is a yes. */
export async function confirmInForm(
  elicit: Elicit,
  message: string,
  title: string,
  signal: AbortSignal,
): Promise<boolean> {
  const properties = { approved: { type: 'boolean' as const, title, default: false } };
  const { action, content } = await elicit(
    { message, requestedSchema: { type: 'object', properties, required: ['approved'] } },
    signal,
  );
  return action === 'accept' && content?.approved === true;
}
