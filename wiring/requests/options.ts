import { z } from 'zod';
import { KaizenError } from '../../engine/errors.js';
import { FORGE_NAMES } from './forges/index.js';

const name = z
  .string()
  .trim()
  .regex(/^[^-\s]\S*$/, 'needs a name');

/** Where a run's commits go. */
export const destinationSchema = z
  .object({
    remote: name,
    base: name,
    draft: z.boolean(),
    forge: z.enum(FORGE_NAMES, `needs one of ${FORGE_NAMES.join(', ')}`),
    /** The forge's home page, where the remote's URL does not lead to it. */
    forgeUrl: z.url({ protocol: /^https?$/, error: 'needs an address such as https://git.example.com' }),
  })
  .partial();
export type Destination = z.infer<typeof destinationSchema>;

/** Drops what is absent, or no part of a destination. */
export function parseDestination(given: object): Destination {
  const present = Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined));
  const { data, error } = destinationSchema.safeParse(present);
  if (data) return data;
  const problems = error.issues.map(({ path: [key = ''], message }) => {
    const flag = String(key).replace('Url', '-url');
    return `--${flag} is ${JSON.stringify(present[String(key)])}, but ${message}`;
  });
  throw new KaizenError('usage', problems.join('\n'));
}
