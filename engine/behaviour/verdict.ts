import { z } from 'zod';

/** The smallest input found on which old and new code differ. Its values may be secrets, so it stays in the trail. */
const exampleSchema = z.object({
  /** The call as one would write it, such as `src/pad.js: pad("", -1)`, or the profile's `behaviour.command`. */
  call: z.string(),
  /** What the old code did, such as `returns ""`. */
  old: z.string(),
  new: z.string(),
});
export type Example = z.infer<typeof exampleSchema>;

/** What running old and new code on the same inputs showed. */
export const behaviourSchema = z.object({
  verdict: z.enum(['same', 'differs', 'unchecked']),
  /** The calls on which old and new code agreed. */
  calls: z.number(),
  /** The changed lines that none of those calls ran, each as `path:line` of the new code. */
  unrun_lines: z.array(z.string()),
  example: exampleSchema.optional(),
  /** Why the change is unchecked. It holds no recorded value. */
  reason: z.string().optional(),
});
export type Behaviour = z.infer<typeof behaviourSchema>;

/** An input on which a reviewer expects old and new code to differ. */
export const offeredInputSchema = z.object({
  file: z
    .string()
    .describe('The JavaScript, TypeScript or Python file that exports the function, from the project root'),
  function: z.string().describe('Its exported name: "parse", "default", or "Parser.parse" for a method'),
  arguments: z.array(z.unknown()).describe('The arguments, as JSON values'),
  constructor_arguments: z.array(z.unknown()).optional().describe('For a method: the arguments that make its object'),
});
export type OfferedInput = z.infer<typeof offeredInputSchema>;
