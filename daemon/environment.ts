import { join } from 'node:path';
import { parseEnv } from 'node:util';
import { readText } from '../engine/system/files.js';
import { kaizenHome } from '../engine/system/package.js';

/** A service has no shell profile, so this is where its API keys come from. */
export const environmentFile = (): string => join(kaizenHome(), 'daemon.env');

/** The variables in that file. It cannot move kaizen's home, which is where it was found. */
export function daemonVariables(): NodeJS.ProcessEnv {
  const lines = (readText(environmentFile()) ?? '').split(/\r\n?|\n/).map((line) => line.trim());
  // Node takes a line without "=" for the start of the next line's name.
  const settings = lines.filter((line) => /^(export\s+)?\w+\s*=/.test(line));
  const parsed = settings.map((line) => parseEnv(line.replace(/^(?:export\s+)?(\w+)\s*=\s*/, '$1=')));
  const { KAIZEN_HOME: _home, HOME: _userHome, ...variables } = Object.assign({}, ...parsed);
  return variables;
}
