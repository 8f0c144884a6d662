// Writes the reference pages that follow from the code: from the built command's --help, the profile's JSON Schema and
// what the MCP server lists. With --check it writes nothing, and fails if a page is out of date.
import { execFile } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';

const inPackage = (path: string) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const kaizen = inPackage(JSON.parse(readFileSync(inPackage('package.json'), 'utf8')).bin.kaizen);

const code = (text: string) => `\`${text}\``;

/** Keeps Markdown from reading a glob as emphasis, and shows a flag as code. */
const prose = (text = '') => text.replace(/`.*?`|(?<![\w-])--[a-z-]+|[*<~]/g, escaped);
function escaped(found: string): string {
  if (found.startsWith('`')) return found;
  return found.startsWith('--') ? code(found) : `\\${found}`;
}

function table(head: string[], rows: string[][]): string {
  const line = (cells: string[]) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
  return rows.length > 0 ? [line(head), `|${'---|'.repeat(head.length)}`, ...rows.map(line)].join('\n') : '';
}

/** The terms under one heading of a help text, each with its description on one line. */
function entries(blocks: string[], heading: string): [term: string, description: string][] {
  const items = blocks.find((block) => block.startsWith(`${heading}:\n`))?.split(/\n {2}(?=\S)/) ?? [];
  return items
    .slice(1)
    .map((item) => item.trim().split(/\s{2,}/))
    .map(([term = '', ...words]): [string, string] => [term, words.join(' ')])
    .filter(([term]) => !/^(-h, --)?help\b/.test(term));
}

/** The help of one command, and then that of the commands below it. */
async function helpOf(path: string[]): Promise<{ name: string; blocks: string[] }[]> {
  const { stdout } = await promisify(execFile)(process.execPath, [kaizen, ...path, '--help']);
  const blocks = stdout.trim().split('\n\n');
  const below = entries(blocks, 'Commands').map(([term]) => helpOf([...path, ...term.split(/[ |]/, 1)]));
  return [{ name: ['kaizen', ...path].join(' '), blocks }, ...(await Promise.all(below)).flat()];
}

/** A flag that means the same as in `kaizen run` is only named, since many commands share those. */
function commandSection(name: string, blocks: string[], runFlags: Map<string, string>): string[] {
  const [usage = '', description = '', ...rest] = blocks;
  const flags = entries(rest, 'Options');
  const shared = flags.filter(([flag, meaning]) => name !== 'kaizen run' && runFlags.get(flag) === meaning);
  const own = flags.filter((each) => !shared.includes(each)).map(([flag, meaning]) => [code(flag), prose(meaning)]);
  const sharedNames = shared.map(([flag]) => code(flag.replace(/ <.*/, ''))).join(', ');
  const notes = rest.filter((block) => !/^(Global Options|Options|Commands):/.test(block)).join('\n\n');
  return [
    `## ${name}`,
    code(usage.replace('Usage: ', '')),
    prose(description.replaceAll('\n', ' ').replace(/^[a-z]/, (first) => first.toUpperCase())).replace(/[^.]$/, '$&.'),
    table(['Flag', 'Meaning'], own),
    sharedNames && `As in [kaizen run](#kaizen-run): ${sharedNames}.`,
    notes && `\`\`\`text\n${notes}\n\`\`\``,
  ];
}

async function commandsPage(): Promise<string[]> {
  const commands = await helpOf([]);
  const runFlags = new Map(entries(commands.find(({ name }) => name === 'kaizen run')?.blocks ?? [], 'Options'));
  return [
    '# Commands',
    'Every command takes `--help`, `-C` and `--json`. Where a command takes `[run]`, give the id of a run or the end ' +
      'of it, such as `002`. The default is the latest run.',
    ...commands.flatMap(({ name, blocks }) => commandSection(name, blocks, runFlags)),
  ];
}

interface Schema {
  type?: string | string[];
  description?: string;
  default?: unknown;
  enum?: string[];
  anyOf?: Schema[];
  items?: Schema;
  properties?: Record<string, Schema>;
  required?: string[];
}

const TYPE_NAMES: Record<string, string> = {
  string: 'text',
  integer: 'whole number',
  boolean: 'true or false',
  object: 'mapping',
  array: 'list',
};

function valuesOf(schema: Schema): string {
  if (schema.anyOf) return schema.anyOf.map(valuesOf).join(' or ');
  if (schema.enum) return schema.enum.map(code).join(', ');
  return [schema.type ?? []]
    .flat()
    .map((type) => TYPE_NAMES[type] ?? type)
    .join(' or ');
}

/** The mapping that a value is, may be, or is a list of. */
function mappingIn(schema: Schema): Schema | undefined {
  if (schema.properties) return schema;
  return (schema.items ? [schema.items] : (schema.anyOf ?? [])).map(mappingIn).find(Boolean);
}

function keyTable(what: string, { properties = {}, required = [] }: Schema): string {
  const rows = Object.entries(properties).map(([key, value]) => {
    const hasDefault = value.default !== undefined && value.default !== '' && typeof value.default !== 'object';
    const meaning = [prose(value.description), hasDefault ? `Default: ${code(String(value.default))}.` : ''];
    return [code(key) + (required.includes(key) ? ' (required)' : ''), valuesOf(value), meaning.join(' ').trim()];
  });
  return table([what, 'Value', 'Meaning'], rows);
}

/** The table of one mapping, and then those of the mappings in it. */
function keySections(mapping: Schema, path: string[]): string[] {
  const inner = Object.entries(mapping.properties ?? {}).flatMap(([key, value]) => {
    const found = mappingIn(value);
    return found ? keySections(found, [...path, key]) : [];
  });
  return [`## ${path.join('.') || 'Top level'}`, keyTable('Key', mapping), ...inner];
}

function profileKeysPage(): string[] {
  return [
    '# Profile keys',
    'These are the keys of the YAML front matter of a `PROFILE.md`. [Profiles](profiles.md) has an example. Your ' +
      'editor can check the keys against [profile.schema.json](../../profiles/profile.schema.json).',
    ...keySections(JSON.parse(readFileSync(inPackage('profiles/profile.schema.json'), 'utf8')), []),
  ];
}

async function mcpPage(): Promise<string[]> {
  const client = new Client({ name: 'docs', version: '0' });
  await client.connect(new StdioClientTransport({ command: process.execPath, args: [kaizen, 'mcp'] }));
  const [{ tools }, { prompts }, { resourceTemplates }] = await Promise.all([
    client.listTools(),
    client.listPrompts(),
    client.listResourceTemplates(),
  ]).finally(() => client.close());
  const names = (keys: string[]) => keys.map(code).join(', ');
  return [
    '# MCP tools, prompts and resources',
    'This is what `kaizen mcp` offers to a connected model, in the words that the model reads. [Claude Code and ' +
      'other MCP clients](mcp-clients.md) says how to connect one. An argument with the name of a ' +
      '[flag](commands.md) means the same: `max_usd` is `--max-usd`.',
    ...tools.flatMap(({ name, description, annotations, inputSchema, outputSchema }) => [
      `## ${name}`,
      prose(description) + (annotations?.readOnlyHint ? ' It is marked as read-only.' : ''),
      keyTable('Argument', inputSchema),
      `The reply's fields include ${names(Object.keys(outputSchema?.properties ?? {}))}.`,
    ]),
    '## Prompts',
    table(
      ['Prompt', 'Arguments', 'Purpose'],
      prompts.map((each) => [
        code(each.name),
        names((each.arguments ?? []).map(({ name }) => name)),
        prose(each.description),
      ]),
    ),
    '## Resources',
    table(
      ['Address', 'Content'],
      resourceTemplates.map((each) => [code(each.uriTemplate), prose(each.description)]),
    ),
  ];
}

const NOTICE = '<!-- Written by `npm run docs`. To change a line, change its description in the source. -->';
const PAGES = { 'commands.md': commandsPage, 'profile-keys.md': profileKeysPage, 'mcp-tools.md': mcpPage };

for (const [name, page] of Object.entries(PAGES)) {
  const file = inPackage(`docs/reference/${name}`);
  const text = `${[NOTICE, ...(await page())].filter(Boolean).join('\n\n')}\n`;
  if (!process.argv.includes('--check')) writeFileSync(file, text);
  else if (!existsSync(file) || readFileSync(file, 'utf8') !== text) {
    console.error(`docs/reference/${name} is out of date. Run \`npm run docs\`.`);
    process.exitCode = 1;
  }
}
