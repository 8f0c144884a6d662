import type { CallToolResult, Tool as Listing, ToolAnnotations } from '@modelcontextprotocol/sdk/types.js';
import { z } from 'zod';
import { explain, KaizenError } from '../engine/errors.js';
import type { Call, Reply } from './call.js';
import { field, type Input } from './inputs.js';

interface Definition<Shape extends z.ZodRawShape> {
  name: string;
  description: string;
  annotations: ToolAnnotations;
  input: Shape;
  /** Arguments that are accepted but not listed, because another tool already describes them. */
  unlisted?: z.ZodRawShape;
  output: z.ZodRawShape;
  /** The engine is loaded by the first call, so that the server starts fast. */
  load(): Promise<(input: Input<Shape>, call: Call) => Promise<Reply>>;
}

export interface Tool {
  name: string;
  listing(): Listing;
  call(given: Record<string, unknown>, callIn: (project?: string) => Call): Promise<CallToolResult>;
}

export const anObject = z.looseObject({});

/** The JSON schema without redundant keywords, since the tool list is sent with every prompt. */
function jsonSchema(shape: z.ZodRawShape): Listing['inputSchema'] {
  const isRedundant = (key: string, value: unknown) =>
    key === '$schema' || key === 'propertyNames' || JSON.stringify(value) === '{}';
  const schema = z.toJSONSchema(z.object(shape), { io: 'input' });
  return JSON.parse(JSON.stringify(schema, (key, value) => (isRedundant(key, value) ? undefined : value)));
}

function parse<Shape extends z.ZodRawShape>(name: string, shape: Shape, given: Record<string, unknown>): Input<Shape> {
  // Many models write null for an argument that they leave out.
  const present = Object.fromEntries(Object.entries(given).filter(([, value]) => value !== null));
  const { data, error } = z.strictObject(shape).safeParse(present);
  if (!error) return data as Input<Shape>;
  const problems = error.issues.map(({ path, message }) =>
    path.length > 0 ? `${path.join('.')}: ${message}` : message,
  );
  throw new KaizenError('usage', problems.join('; '), `${name} takes ${Object.keys(shape).join(', ')}.`);
}

export function defineTool<Shape extends z.ZodRawShape>(definition: Definition<Shape>): Tool {
  const { name, description, annotations, unlisted, output, load } = definition;
  const input = { ...definition.input, project: field.text('Folder') };
  return {
    name,
    listing: () => ({
      name,
      description,
      annotations,
      inputSchema: jsonSchema(input),
      outputSchema: { ...jsonSchema(output), required: undefined },
    }),
    async call(given, callIn) {
      try {
        const { project, ...args } = parse<z.ZodRawShape>(name, { ...unlisted, ...input }, given);
        const call = callIn(project as string | undefined);
        const { text, data, isError } = await (await load())(args as Input<Shape>, call);
        return { content: [{ type: 'text', text }], structuredContent: data, isError };
      } catch (thrown) {
        const { errorText } = await import('./wording.js');
        return { content: [{ type: 'text', text: errorText(explain(thrown)) }], isError: true };
      }
    },
  };
}
