import { expect, test } from 'vitest';
import { claudeFolderName } from '../../engine/system/claude-folders.js';
import { Project, scoreProject, tempFolder } from '../support/project.js';
import { claudeFolder, lines, said, transcript } from './support.js';

/** What the first brief says of these sources, as an agent command gets it. */
async function briefWith(sources, files = {}, { prepare = (_) => {}, git = true } = {}) {
  const project = scoreProject({ initial_state: { sources } }, files, { name: 'my [v2] app', git });
  prepare(project);
  const notes = new Project(tempFolder());
  const flags = ['--budget', '1', '--in-place', '--json', '--agent-command', `cat > ${notes.path('brief')}`];
  const { json } = await project.kaizen('run', 'score', ...flags);
  return { brief: notes.read('brief'), warnings: json.warnings.filter((text) => text.includes('source')) };
}

test('each kind of source is summarised, and none is pasted', async () => {
  const { brief, warnings } = await briefWith(
    [
      { type: 'session_transcripts', description: 'Sessions' },
      { type: 'memory', path: '~/.claude/projects/{project}/memory/', description: 'Memories' },
      { type: 'config', path: '~/.claude/settings.json' },
      { type: 'git_history' },
      { type: 'user_provided', path: 'notes/*.{md,csv}', description: 'Notes' },
      { type: 'user_provided', command: 'seq 1000 6000', description: 'Numbers' },
    ],
    {
      'notes/plan.md': `# The plan\n\nunquoted prose\n\`\`\`\n# unquoted code\n\`\`\`\n## Risks\n${lines(5000)}`,
      'notes/times.csv': Buffer.from('\uFEFFWoche;Größe\r\n1;unquoted\r\n', 'utf16le'),
      'notes/other.txt': '',
    },
    {
      prepare({ root }) {
        transcript(root, [said('unquoted words')]);
        transcript('/another/project', [said('unquoted words')]);
        claudeFolder().write({
          [`projects/${claudeFolderName(root)}/memory/MEMORY.md`]: '# Likes tabs\nunquoted memory\n',
          'settings.json': JSON.stringify({ model: 'unquoted', env: { PIN: 'unquoted' } }, null, 2),
        });
      },
    },
  );
  expect(brief).toMatch(/Sessions: 1 file, 1 kB, .* written from \d{4}/);
  expect(brief).toMatch(/Memories: 1 file.*\n {2}MEMORY.md: Likes tabs/);
  expect(brief).toContain('settings.json: model; env');
  expect(brief).toMatch(/git_history: 1 line, beginning:\n {2}\w+ Start/);
  expect(brief).toMatch(/Notes: 2 files.*\n {2}plan.md: The plan; Risks\n {2}times.csv: Woche; Größe/);
  expect(brief).toContain('Numbers: 5001 lines');
  expect(brief).not.toMatch(/unquoted|line 40|5999/);
  expect(warnings).toEqual([]);
});

test('a command that prints transcripts is only counted, and keys in other output are blanked', async () => {
  const { brief } = await briefWith(
    [
      { type: 'session_transcripts', command: 'cat chat.txt' },
      { type: 'config', command: 'cat key.txt' },
    ],
    { 'chat.txt': 'tulip-walrus\n', 'key.txt': `${'-'.repeat(85)} ghp_${'a1'.repeat(18)}\n` },
  );
  expect(brief).toContain('session_transcripts: 1 line');
  expect(brief).toContain('[redacted]');
  expect(brief).not.toMatch(/tulip|ghp_/);
});

test("a source that fails or is missing is a warning where it is the user's to mend, and the run goes on", async () => {
  const sources = [
    { type: 'config', command: 'exit 7' },
    { type: 'user_provided', path: 'docs/gone.md' },
    { type: 'memory' },
    { type: 'git_history' },
  ];
  const { brief, warnings } = await briefWith(sources, {}, { git: false });
  expect(warnings).toEqual([
    expect.stringContaining('exit code 7'),
    expect.stringContaining('docs/gone.md matches no'),
  ]);
  expect(brief).toMatch(/memory: nothing at .*\n- git_history: the folder has no git history/);
});
