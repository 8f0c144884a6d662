import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

function findRoot(folder: string): string {
  return existsSync(join(folder, 'package.json')) ? folder : findRoot(dirname(folder));
}

/** Where kaizen is installed: the same folder whether the source or `dist/` is running. */
export const packageRoot = findRoot(dirname(fileURLToPath(import.meta.url)));

/** The script of the `kaizen` command. */
export const mainScript = join(packageRoot, 'dist/cli/main.js');

export const packageVersion = (): string => JSON.parse(readFileSync(join(packageRoot, 'package.json'), 'utf8')).version;

/** Of every stored file but the journal. A release that changes a format raises this and migrates the older ones. */
export const FORMAT_VERSION = 1;

export const kaizenHome = (): string => resolve(process.env.KAIZEN_HOME || join(homedir(), '.kaizen'));
