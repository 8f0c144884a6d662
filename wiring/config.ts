import { join } from 'node:path';
import { parseEnv } from 'node:util';
import { type ParseError, parse as parseJson } from 'jsonc-parser';
import { z } from 'zod';
import { BACKEND_NAMES } from '../agents/backends/index.js';
import { KaizenError } from '../engine/errors.js';
import { ROLES } from '../engine/loop/settings.js';
import { templateSchema } from '../engine/profile/commit-template.js';
import { entryAt, readText } from '../engine/system/files.js';
import { FORMAT_VERSION, kaizenHome } from '../engine/system/package.js';
import { nearest } from '../engine/system/text.js';

const MAX_BYTES = 1_000_000;
const notNumber = 'must be a number, such as 0.5';
const amount = z
  .union([z.number(), z.string().trim().min(1).transform(Number)], notNumber)
  .pipe(z.number(notNumber).nonnegative('must not be negative'));
const name = z.string().trim().min(1);

export const AGENTS = ['builtin', ...BACKEND_NAMES] as const;

const configSchema = z
  .object({
    $schema: z.string(),
    format_version: amount.pipe(z.number().max(FORMAT_VERSION, 'is from a newer version of kaizen')),
    agent: z.string().trim().toLowerCase().pipe(z.enum(AGENTS)),
    agent_command: name,
    model: name,
    models: z.partialRecord(z.enum(ROLES), name),
    base_url: name,
    prices: z.record(z.string(), z.object({ input: amount, output: amount })),
    agent_timeout: amount.pipe(z.number().positive()),
    commit: z.object({ message: templateSchema }, 'must be such as {"message": "perf: {title}"}'),
    sandbox: z.union(
      [
        z.boolean(),
        z
          .strictObject({ network: z.boolean(), read: z.array(name), write: z.array(name), env: z.array(name) })
          .partial(),
      ],
      'must be true, false, or such as {"network": true, "read": ["~/data"], "write": [], "env": []}',
    ),
  })
  .partial();

export type Config = z.infer<typeof configSchema>;

function parse(file: string): Record<string, unknown> {
  if ((entryAt(file)?.size ?? 0) > MAX_BYTES)
    throw new KaizenError('usage', `${file} is larger than 1 MB`, 'Is it the right file?');
  const text = readText(file) ?? '';
  const errors: ParseError[] = [];
  const json = parseJson(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  if (!errors[0]) return json === undefined ? {} : json;
  const line = text.slice(0, errors[0].offset).split('\n').length;
  const shown = text.split('\n')[line - 1]?.trim().slice(0, 80);
  throw new KaizenError(
    'usage',
    `${file} is not valid JSON at line ${line}: ${shown}`,
    'Correct that line or the one before.',
  );
}

function readConfig(file: string): { config: Config; warnings: string[] } {
  const json = parse(file);
  const { data, error } = configSchema.safeParse(json);
  if (!data) {
    const problems = error.issues.map(
      ({ path, message }) => `${file}: ${path.join('.') || 'the whole file'}: ${message}`,
    );
    throw new KaizenError('usage', problems.join('\n'), 'Correct or remove those settings.');
  }
  const known = Object.keys(configSchema.shape);
  const warnings = Object.keys(json)
    .filter((key) => !known.includes(key))
    .map(
      (key) =>
        `${file}: "${key}" is not a setting, and is ignored${nearest(key, known) ? `; did you mean "${nearest(key, known)}"?` : '.'}`,
    );
  return { config: data, warnings };
}

/** The project's settings over the user's. A project that picks its own agent does not inherit another's model. */
export function loadConfig(project: string): { config: Config; warnings: string[] } {
  const user = readConfig(join(kaizenHome(), 'config.json'));
  const own = readConfig(join(project, '.kaizen', 'config.json'));
  const picksAnother = (own.config.agent ?? own.config.agent_command) && own.config.agent !== user.config.agent;
  const { agent_timeout, prices } = user.config;
  const inherited = picksAnother ? { agent_timeout } : user.config;
  const config = { ...inherited, ...own.config, prices: { ...prices, ...own.config.prices } };
  return { config, warnings: [...new Set([...user.warnings, ...own.warnings])] };
}

/** The project's setting, or else the user's. A fault in a file that does not mention it is not this one's to report. */
export function configured<Key extends 'sandbox' | 'commit'>(project: string, key: Key): Config[Key] | undefined {
  const files = [join(project, '.kaizen', 'config.json'), join(kaizenHome(), 'config.json')];
  return files
    .filter((file) => readText(file)?.includes(key))
    .map((file) => readConfig(file).config[key])
    .find((setting) => setting !== undefined);
}

/** A service has no shell profile, so this is where its API keys come from. */
export const environmentFile = (): string => join(kaizenHome(), 'daemon.env');

/** The variables in that file, except HOME and KAIZEN_HOME: the file itself was found through those. */
export function daemonVariables(): NodeJS.ProcessEnv {
  const lines = (readText(environmentFile()) ?? '').split(/\r\n?|\n/).map((line) => line.trim());
  // Node takes a line without "=" for the start of the next line's name.
  const settings = lines.filter((line) => /^(export\s+)?\w+\s*=/.test(line));
  const parsed = settings.map((line) => parseEnv(line.replace(/^(?:export\s+)?(\w+)\s*=\s*/, '$1=')));
  const { KAIZEN_HOME: _home, HOME: _userHome, ...variables } = Object.assign({}, ...parsed);
  return variables;
}
