// Transcripts in Claude Code's format. tests/claude-code checks the same reading on ones that it really wrote.
import { appendFileSync, mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterEach, beforeEach, vi } from 'vitest';
import { claudeFolderName } from '../../engine/system/claude-folders.js';
import { measureProject } from '../../wiring/measure.js';
import { makeProject, Project, tempFolder } from '../support/project.js';

beforeEach(() => {
  vi.stubEnv('HOME', tempFolder('home'));
  vi.stubEnv('KAIZEN_HOME', tempFolder('kaizen-home'));
});
afterEach(() => {
  vi.unstubAllEnvs();
});

/** This test's `~/.claude`. */
export const claudeFolder = () => new Project(join(process.env.HOME, '.claude'));

export const lines = (count) => Array.from({ length: count }, (_, index) => `line ${index}\n`).join('');
export const skill = (name) => `---\nname: ${name}\ndescription: A skill\n---\nSteps.\n`;
export const settings = (permissions, rest = {}) => JSON.stringify({ permissions, ...rest }, null, 2);

let calls = 0;

/** The two records of a call. `detail` is the record's `toolUseResult`. */
export function call(name, input, { output = 'ok', detail = undefined, isError = false } = {}) {
  const id = `toolu_${++calls}`;
  const result = { type: 'tool_result', tool_use_id: id, content: output, is_error: isError };
  return [
    { type: 'assistant', message: { id: `msg_${calls}`, content: [{ type: 'tool_use', id, name, input }] } },
    { type: 'user', message: { content: [result] }, toolUseResult: detail },
  ];
}

export const bash = (command, result = {}) => call('Bash', { command }, result);
export const read = (file_path, result = {}) => call('Read', { file_path }, result);
export const said = (content) => ({ type: 'user', message: { content } });
export const times = (count, make) => Array.from({ length: count }, make).flat();

/** Appends records to a transcript of a session in `cwd`; a string is written as it is. */
export function transcript(cwd, records, { name = 'session', at = new Date(), folder = claudeFolderName(cwd) } = {}) {
  const path = claudeFolder().path(`projects/${folder}/${name}.jsonl`);
  const line = (record) =>
    typeof record === 'string' ? record : `${JSON.stringify({ cwd, timestamp: at, ...record })}\n`;
  mkdirSync(dirname(path), { recursive: true });
  appendFileSync(path, records.flat().map(line).join(''));
  return path;
}

export const shop = (files = {}, options = {}) =>
  makeProject(
    {
      'package.json': JSON.stringify({
        name: 'shop',
        description: 'A small web shop for second-hand books',
        scripts: { test: 'node --test', lint: 'eslint .', build: 'rm -rf dist && tsc', deploy: 'scp dist host:' },
      }),
      'src/cart.js': 'export const cart = [];\n',
      'src/stock.js': lines(600),
      'tests/cart.test.js': '// A test.\n',
      ...files,
    },
    options,
  );

/** What `kaizen measure claude-code-usage` gives, in this process. */
export async function measure(project, options = {}) {
  const { kpis, metadata, warnings } = await measureProject(project.root, { profile: 'claude-code-usage', ...options });
  return { ...metadata.details, kpis, warnings };
}
