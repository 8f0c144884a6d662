// The calls that the skill prescribes, made by the test against the real server.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { connect } from '../mcp/client.js';
import { makeProject, packageRoot, tempFolder } from '../support/project.js';

const SKILL = readFileSync(`${packageRoot}/skills/kaizen-profile-designer/SKILL.md`, 'utf8');

test("the designer's steps lead to a saved profile that measures", async () => {
  const seen = `${tempFolder()}/seen`;
  const project = makeProject({
    'src/parser/a': '',
    'bench.sh': `echo >> ${seen}; echo parse_ms=$(echo 140 98 99 100 102 100 101 97 | cut -d' ' -f$(($(wc -l < ${seen}))))`,
    'package.json': '{"scripts": {"bench": "sh bench.sh"}}',
  });
  const { call, tools } = await connect(project);
  const finished = async (name, args) => {
    const reply = await call(name, args);
    return reply.status === 'working' ? finished(name, args) : reply;
  };
  const used = tools.filter(({ name }) => new RegExp(`\\b${name}\\b`).test(SKILL));
  expect(used.map(({ name }) => name).sort()).toEqual([...new Set(SKILL.match(/kaizen_\w+/g))].sort());
  const named = [...SKILL.matchAll(/`\{([a-z, ]+)\}`/g)].flatMap(([, names]) => names.split(', '));
  expect(used.flatMap(({ inputSchema }) => Object.keys(inputSchema.properties))).toEqual(expect.arrayContaining(named));

  const tried = await finished('measure', {
    measure: 'sh bench.sh',
    minimize: ['parse_ms'],
    scope: ['src'],
    samples: 7,
  });
  expect(tried.noise.parse_ms).toMatchObject({ median: 100, epsilon: '3%' });
  const [, content] = /```markdown\n(.*?)```/s.exec(SKILL);
  expect(await call('profiles', { content })).toMatchObject({ valid: true, warnings: [] });
  await finished('save_profile', { content, references: { 'lexer.md': '# Lexer\n' } });
  expect((await finished('measure', { profile: 'parser-speed' })).kpis).toEqual({ parse_ms: 97 });
});
