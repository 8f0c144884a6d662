import { chmodSync, readdirSync, statSync } from 'node:fs';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { makeProject, Project, packageRoot, scoreProject } from '../support/project.js';
import { connect } from './client.js';

const source = new Project(packageRoot);
const SKILLS = ['kaizen', 'kaizen-help', 'kaizen-history', 'kaizen-profile-designer'];
const AGENTS = { measurer: 'sonnet', analyzer: 'sonnet', proposer: 'sonnet', reviewer: 'opus' };
const frontMatter = (path: string) => parse(source.read(path).split(/^---$/m)[1]);

test('init adds the server, skills and subagents, and the servers that it describes start', async () => {
  const project = scoreProject();
  const { clients } = (await project.kaizen('init', '--json')).json;
  expect(readdirSync(project.path('.claude/skills')).sort()).toEqual(SKILLS);
  expect(readdirSync(project.path('.claude/agents'))).toHaveLength(4);
  expect(clients.map(({ client }) => client)).toEqual(['Claude Desktop', 'Cursor', 'VS Code']);

  const servers = [
    { ...JSON.parse(project.read('.mcp.json')).mcpServers.kaizen, cwd: project.root },
    { ...clients[0].snippet.mcpServers.kaizen, cwd: '/' },
  ];
  for (const server of servers) {
    const client = new Client({ name: 'test', version: '1' });
    await client.connect(new StdioClientTransport(server));
    const { content } = await client.callTool({ name: 'kaizen_profiles' }).finally(() => client.close());
    expect(content[0].text).toContain('- score (project)');
  }
});

test("init keeps what the project's files hold, and replaces its own only with --force", async () => {
  const skill = '.claude/skills/kaizen/SKILL.md';
  const config =
    '{\r\n\t"id": 12345678901234567890,\r\n\t"mcpServers": {\r\n\t\t"other": {"command": "x"}\r\n\t}\r\n}\r\n';
  const project = makeProject({ '.mcp.json': config, [skill]: 'Mine.' });
  chmodSync(project.path('.mcp.json'), 0o600);
  expect((await project.kaizen('init')).stdout).toMatch(/kept +\.claude\/skills\/kaizen\/SKILL\.md/);
  const written = project.read('.mcp.json');
  expect(Object.keys(JSON.parse(written).mcpServers)).toEqual(['other', 'kaizen']);
  expect(written).toContain('{\r\n\t"id": 12345678901234567890,\r\n');
  expect(statSync(project.path('.mcp.json')).mode & 0o777).toBe(0o600);
  expect(project.read(skill)).toBe('Mine.');

  const { files } = (await project.kaizen('init', '--force', '--json')).json;
  expect(files.filter(({ outcome }) => outcome !== 'unchanged')).toEqual([{ path: skill, outcome: 'updated' }]);
  expect([project.read(skill), project.read(`${skill}.1.bak`)]).toEqual([
    source.read('skills/kaizen/SKILL.md'),
    'Mine.',
  ]);
  expect(project.read('.mcp.json')).toBe(written);
});

test.each(['{"mcpServers": {', '[]', '{"mcpServers": []}'])(
  'init changes nothing when .mcp.json is %s',
  async (text) => {
    const project = makeProject({ '.mcp.json': text });
    expect(await project.kaizen('init')).toMatchObject({ code: 2, stderr: expect.stringContaining('.mcp.json') });
    expect(project.git('status', '--porcelain')).toBe('');
  },
);

test('skills and subagents name tools that exist, and subagents only read and answer', async () => {
  const { tools } = await connect(scoreProject());
  const known = tools.map(({ name }) => name);
  for (const name of SKILLS) {
    const path = `skills/${name}/SKILL.md`;
    expect(frontMatter(path).name).toBe(name);
    expect(known).toEqual(expect.arrayContaining(source.read(path).match(/kaizen_(?!kaizen|_)[a-z_]+/g)));
  }
  for (const [role, model] of Object.entries(AGENTS)) {
    const agent = frontMatter(`agents/kaizen-${role}.md`);
    expect(agent.model).toBe(model);
    const own = agent.tools.split(', ').map((tool) => tool.split('__').at(-1));
    expect(new Set(own)).toEqual(
      new Set(['kaizen_read', 'kaizen_submit', ...(role === 'proposer' ? ['kaizen_try'] : [])]),
    );
  }
});

test("the plugin has the package's version, by which Claude Code notices an update", () => {
  const versionIn = (path: string) => JSON.parse(source.read(path)).version;
  expect(versionIn('.claude-plugin/plugin.json')).toBe(versionIn('package.json'));
});
