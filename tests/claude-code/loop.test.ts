import { testLoops, testTroubles } from '../models/loops.js';
import { claudeCodeEnv } from '../support/claude-code.js';

function connect(project, url: string) {
  Object.assign(project.env, claudeCodeEnv(url));
  return ['--agent', 'claude'];
}

/** Claude Code's own tools know nothing of `@run/`: the model has to learn from its prompt where that is. */
function read(path: string, { system }) {
  const folder = /@run\/ stands for (.*?), /.exec(system)?.[1];
  return { tool: 'Read', input: { file_path: path.replace('@run', folder) } };
}

testLoops(connect, { read, keyName: 'ANTHROPIC_API_KEY' });
testTroubles(connect, { keyName: 'ANTHROPIC_API_KEY', timeout: 15 });
