import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { expect, test } from 'vitest';
import { unbuiltClone } from '../claude-code/plugin-support.js';
import { agentDoing, makeProject, packageRoot, tempFolder } from '../support/project.js';
import { newShell, usersProject } from './shell.js';

async function expectToWork(shell, kaizen: string) {
  const project = usersProject();
  await shell.run(`${kaizen} run code-refactoring --autonomy autonomous --budget 1 && ${kaizen} merge`, project.root);
  expect(project.read('src/shop.js')).toContain('order && order.paid');
  expect(await shell.run(`${kaizen} profile validate`, project.root)).toContain('test-coverage');
  await shell.run(`${kaizen} init`, project.root);
  expect(project.has('.claude/skills/kaizen/SKILL.md')).toBe(true);

  const client = new Client({ name: 'test', version: '1' });
  await client.connect(new StdioClientTransport({ command: kaizen, args: ['mcp'], cwd: project.root, env: shell.env }));
  const { structuredContent } = await client.callTool({
    name: 'kaizen_start',
    arguments: { profile: 'code-refactoring' },
  });
  await client.close();
  expect(structuredContent).toMatchObject({ run_id: expect.stringMatching(/code-refactoring-002$/) });

  const url = await shell.serve(`${kaizen} dashboard --port 0`, project.root, /http:\/\/127\S+(?=\n)/);
  expect(await (await fetch(url)).text()).toMatch(/<title>.*kaizen/i);
}

test('from `npm pack`, it runs a loop, serves MCP and opens the dashboard', async () => {
  const [shell, clone, folder] = [newShell(), unbuiltClone(), tempFolder('pack')];
  await shell.run(`npm pack --pack-destination ${folder}`, clone.root);
  rmSync(clone.root, { recursive: true });
  await shell.run('npm install -g ./kaizen-*.tgz', folder);
  await expectToWork(shell, 'kaizen');
});

test('from a git URL, it does the same, and the library example has types and runs', async () => {
  const [shell, clone] = [newShell(), unbuiltClone()];
  const host = makeProject({ 'package.json': '{"type": "module"}' }, { git: false });
  await shell.run(`npm install --save-dev git+file://${clone.root}`, host.root);
  rmSync(clone.root, { recursive: true });
  await expectToWork(shell, host.path('node_modules/.bin/kaizen'));

  cpSync(join(packageRoot, 'examples/library.ts'), host.path('library.ts'));
  const tsc = `node ${packageRoot}/node_modules/typescript/bin/tsc --strict --module nodenext --target es2023`;
  await shell.run(`${tsc} --types node --typeRoots ${packageRoot}/node_modules/@types library.ts`, host.root);
  const agent = agentDoing(
    `sed -i.old 's/= 100/= eval("1")/' src/shop.js; rm src/*.old`,
    `sed -i.old 's/= 100/= 80/' src/shop.js; rm src/*.old`,
  );
  expect(await shell.run(`node library.js ${usersProject().root} '${agent}'`, host.root)).toMatch(
    /^1 kept on kaizen\/\S+: ms \+20\.0%$/m,
  );
  await expect(shell.run(`node library.js ${tempFolder()} true`, host.root)).rejects.toThrow('not in a git repository');
});
