import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { replay } from '../../engine/behaviour/replay.js';
import { isTestFile } from '../../engine/checks/shared/harness.js';
import { runCommand } from '../../engine/process/command.js';
import { walk, writeAtomic } from '../../engine/system/files.js';
import { packageRoot } from '../../engine/system/package.js';

/** A folder with these files, and with kaizen's own dependencies. */
export function folderWith(files, modules = join(packageRoot, 'node_modules')) {
  const root = join(mkdtempSync(join(tmpdir(), 'kaizen-behaviour-')), 'project');
  mkdirSync(root);
  symlinkSync(modules, join(root, 'node_modules'));
  for (const [path, text] of Object.entries(files)) writeAtomic(join(root, path), text);
  return root;
}

export const environmentIn = (root) => ({
  ...process.env,
  PATH: `${root}/node_modules/.bin:${process.env.PATH}`,
  PYTHONDONTWRITEBYTECODE: '1',
});

/** Makes the edits in `root`, and replays them on the calls of a command, or on offered inputs. Null deletes a file. */
export async function replayIn(root, edits, inputs) {
  const listed = () => walk(root, (name) => /^(node_modules|dist|__pycache__)$/.test(name));
  const changes = Object.entries(edits).map(([path, edit]) => {
    const before = listed().includes(path) ? readFileSync(join(root, path)) : null;
    const text = Array.isArray(edit) ? String(before).replace(edit[0], () => edit[1]) : edit;
    if (text === String(before)) throw new Error(`the edit of ${path} changes nothing`);
    if (text === null) rmSync(join(root, path));
    else writeAtomic(join(root, path), text);
    return { path, before, after: text === null ? null : Buffer.from(text) };
  });
  const execute = async (command, timeoutMs) => {
    const result = await runCommand(command, { cwd: root, env: environmentIn(root), timeoutMs });
    if (result.exitCode !== 0)
      console.error(`${command} failed:\n${result.stdout.slice(-300)}${result.stderr.slice(-1000)}`);
    return result;
  };
  const sources = listed().filter((path) => !isTestFile(path));
  const job = { root, folder: join(root, '../calls'), changes, sources, execute };
  return replay(job, Array.isArray(inputs) ? inputs : async (hooked) => void (await execute(hooked(inputs), 300_000)));
}

export const replayed = (files, edits, inputs) => replayIn(folderWith(files), edits, inputs);
