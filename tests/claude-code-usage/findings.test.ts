import { expect, test } from 'vitest';
import { bash, call, claudeFolder, lines, measure, read, settings, shop, transcript } from './support.js';

async function findingsOf(records, files = {}) {
  const project = shop(files);
  transcript(project.root, records, { name: '3f9c01ab-0000' });
  return (await measure(project)).findings;
}

test('shell fallbacks name the program, the file and the place, most frequent first', async () => {
  const calls = ['sed -i s/a/b/ src/stock.js', 'cat src/cart.js', 'cd src && cat cart.js', 'cat /etc/elsewhere'];
  expect((await findingsOf(calls.map((command) => bash(command)))).shell_fallbacks).toEqual({
    count: 4,
    examples: ['cat src/cart.js ×2 (3f9c01ab:3)', 'sed -i src/stock.js ×1 (3f9c01ab:1)', 'cat ×1 (3f9c01ab:7)'],
  });
});

test('a broad search counts when it repeats one, or follows one that led to no file', async () => {
  const grep = (pattern, rest = {}) => call('Grep', { pattern, ...rest });
  const fine = [grep('a'), read('src/cart.js'), grep('b'), grep('c', { path: 'src' }), grep('d', { glob: '*.js' })];
  expect((await findingsOf(fine)).broad_searches).toBeUndefined();
  const lost = [grep('a'), bash('grep -r b .'), read('src/cart.js'), grep('a')];
  expect((await findingsOf(lost)).broad_searches.count).toBe(2);
});

test('a whole read counts for a large file, or one refused as too large', async () => {
  const { whole_reads } = await findingsOf([
    read('src/stock.js', { output: lines(600) }),
    read('src/stock.js', { output: 'File content exceeds maximum allowed tokens', isError: true }),
    bash('cat src/stock.js', { output: lines(600) }),
    call('Read', { file_path: 'src/stock.js', limit: 550 }, { output: lines(550) }),
    read('src/cart.js', { output: lines(20) }),
    read('src/gone.js', { output: 'File does not exist.', isError: true }),
  ]);
  expect(whole_reads).toEqual({
    count: 3,
    examples: ['Read src/stock.js ×2 (3f9c01ab:1)', 'cat src/stock.js ×1 (3f9c01ab:5)'],
  });
});

test('a rewrite counts where Write changed little of a file that was there', async () => {
  const write = (type, changed) => {
    const structuredPatch = [{ lines: [' same', ...Array(changed).fill('-old'), ...Array(changed).fill('+new')] }];
    return call('Write', { file_path: 'src/stock.js' }, { detail: { type, content: lines(100), structuredPatch } });
  };
  expect((await findingsOf([write('update', 2), write('update', 60), write('create', 0)])).rewrites).toEqual({
    count: 1,
    examples: ['Write src/stock.js ×1 (3f9c01ab:1)'],
  });
});

test('a one-call subagent counts once, under either name of the tool or by its own file', async () => {
  const project = shop();
  const agent = (name, agentId, totalToolUseCount) => call(name, {}, { detail: { agentId, totalToolUseCount } });
  transcript(project.root, [agent('Agent', 'a1', 1), agent('Task', 'a2', 1), agent('Agent', 'a3', 2)]);
  transcript(project.root, [read('a')], { name: 'session/subagents/agent-a1' });
  transcript(project.root, [read('a'), read('b')], { name: 'session/subagents/agent-a3' });
  transcript(project.root, [read('a')], { name: 'agent-background' });
  expect((await measure(project)).findings.one_call_subagents.count).toBe(3);
});

test("over-broad permissions are found in the project's and the user's settings, without their arguments", async () => {
  claudeFolder().write({ 'settings.json': settings({ allow: ['Bash(python3:*)'] }) });
  const { broad_permissions } = await findingsOf([], {
    '.claude/settings.json': settings({ allow: ['Bash(npm test:*)', 'Bash(*)', 'Read(src/**)'], deny: ['Bash(rm:*)'] }),
    '.claude/settings.local.json': settings({ allow: ['Bash(git push https://me:hunter2@example.com)'] }),
  });
  expect(broad_permissions).toEqual({
    count: 3,
    examples: [
      'Bash(*) allows every command (settings.json:5)',
      'Bash(git push …) allows a destructive command (settings.local.json:4)',
      'Bash(python3:*) allows it with any arguments (user settings:4)',
    ],
  });
});
