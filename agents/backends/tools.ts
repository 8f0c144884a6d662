import { jsonSchema, type ToolSet } from 'ai';
import { z } from 'zod';
import { KaizenError, messageOf } from '../../engine/errors.js';
import type { Reader } from '../../engine/workspace/reader.js';
import type { ModelRequest } from './contract.js';
import { TRY_TOOL } from './try-tool.js';

function readingTool<Input>(
  description: string,
  input: z.ZodType<Input>,
  run: (reader: Reader, input: Input) => Promise<string>,
) {
  const schema: Record<string, unknown> = z.toJSONSchema(input, { target: 'draft-7', io: 'input' });
  return { description, schema, run: (reader: Reader, given: unknown) => run(reader, input.parse(given)) };
}

const count = z.coerce.number<number>().nonnegative().optional();
const glob = z.string().optional().describe('Only paths that match, such as src/**/*.ts');

const READING = {
  read: readingTool(
    'Read a file of the workspace, or references/NAME of the profile.',
    z.object({
      path: z.string().describe('Relative to the workspace'),
      offset: count.describe('The first line'),
      limit: count.describe('How many lines'),
    }),
    (reader, { path, ...range }) => reader.read(path, range),
  ),
  search: readingTool(
    'Find the lines in the workspace that match a regular expression.',
    z.object({ pattern: z.string(), glob }),
    (reader, input) => reader.search(input.pattern, input.glob),
  ),
  list: readingTool('List the files of the workspace.', z.object({ glob }), (reader, input) => reader.list(input.glob)),
};

export const ANSWER_TOOL = 'answer';

/** What the model is offered. None has an `execute`: the loop runs them, once it knows that it can afford to go on. */
export function toolsFor(request: ModelRequest): ToolSet {
  const answer = { description: 'Give your final answer. This ends the task.', schema: request.schema };
  const drafting = request.tryDraft && { [TRY_TOOL.name]: TRY_TOOL };
  return Object.fromEntries(
    Object.entries({ ...READING, ...drafting, [ANSWER_TOOL]: answer }).map(([name, { description, schema }]) => [
      name,
      // Strict mode would refuse any schema with an optional field.
      { description, inputSchema: jsonSchema(schema), strict: false },
    ]),
  );
}

/** The model's mistakes go back to it as results, so that it can try again. */
export async function runTool(
  { reader, tryDraft, signal }: ModelRequest,
  name: string,
  input: unknown,
): Promise<string> {
  const tool = Object.entries(READING).find(([known]) => known === name)?.[1];
  try {
    if (tryDraft && name === TRY_TOOL.name) return await tryDraft(input);
    if (!tool) return `Error: there is no tool ${name}; use ${Object.keys(READING).join(', ')} or ${ANSWER_TOOL}.`;
    return (await tool.run(reader, withoutNulls(input))) || '(nothing)';
  } catch (error) {
    signal.throwIfAborted();
    if (error instanceof z.ZodError) return `Error: ${z.prettifyError(error)}`;
    return `Error: ${messageOf(error)}${error instanceof KaizenError && error.fix ? `\n${error.fix}` : ''}`;
  }
}

/** Many models write null for an argument that they leave out. */
function withoutNulls(input: unknown): unknown {
  if (typeof input !== 'object' || input === null) return input;
  return Object.fromEntries(Object.entries(input).filter(([, value]) => value !== null));
}
