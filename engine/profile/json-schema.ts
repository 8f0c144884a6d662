import { z } from 'zod';
import { frontMatter } from './schema.js';

/** The front matter in its usual spelling, for editors. Stricter than the parser, which also reads `Minimize`. */
export function profileJsonSchema(): Record<string, unknown> {
  const schema = z.toJSONSchema(frontMatter, {
    target: 'draft-7',
    io: 'input',
    override: ({ zodSchema, jsonSchema }) => {
      if (zodSchema instanceof z.ZodObject) jsonSchema.additionalProperties = false;
      // zod leaves out the default of a field that it converts from text.
      if (zodSchema instanceof z.ZodDefault) jsonSchema.default = zodSchema.def.defaultValue;
    },
  });
  return { title: 'Front matter of a kaizen PROFILE.md', ...schema };
}
