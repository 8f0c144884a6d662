// Turns a list of what a command may see into a call of bubblewrap. What belongs on that list is decided elsewhere.
import { existsSync, readlinkSync, realpathSync } from 'node:fs';
import { delimiter, dirname, isAbsolute, join, resolve } from 'node:path';
import { KaizenError } from '../errors.js';
import { entryAt, isInside } from '../system/files.js';
import { oneLine } from '../system/text.js';
import { runCommand } from './command.js';

/** `empty` is a new folder in memory. `layered` can be written, but the writes end with the command. */
type Access = 'empty' | 'read' | 'write' | 'layered';

export interface Bubblewrap {
  path: string;
  /** It can mount overlays, which takes version 0.11 and a kernel that allows them. */
  hasLayers: boolean;
}

// Root would otherwise keep the right to undo the mounts. No --new-session: runCommand's session has no terminal
// already, and the processes have to stay in the group that it kills.
const ISOLATION = '--unshare-all --die-with-parent --cap-drop ALL --ro-bind / / --dev /dev --proc /proc'.split(' ');
const MAX_LINKS = 40;
const WITHOUT = 'Or run without --sandbox, and without `sandbox` in the profile and in config.json.';

const layerAt = (path: string): string[] => ['--overlay-src', path, '--tmp-overlay', path];

async function probe(path: string): Promise<Bubblewrap> {
  const attempt = (...more: string[]) =>
    runCommand([path, ...ISOLATION, ...more, '/bin/sh', '-c', ':'], { cwd: '/', env: {}, timeoutMs: 30_000 });
  if ((await attempt(...layerAt(import.meta.dirname))).exitCode === 0) return { path, hasLayers: true };
  const { exitCode, stderr } = await attempt();
  if (exitCode === 0) return { path, hasLayers: false };
  throw new KaizenError(
    'system',
    `the sandbox cannot start: ${path} fails here (${oneLine(stderr, 300) || `exit code ${exitCode}`})`,
    `It needs user namespaces: allow them for bwrap in AppArmor or with sysctl, or in your container's settings. ${WITHOUT}`,
  );
}

let working: Bubblewrap | undefined;

/** The system's bwrap, once it has been seen to work. */
export async function findBubblewrap(): Promise<Bubblewrap> {
  // `npm run` puts the project's own folders on the PATH, and sandboxed code may have written to those.
  const folders = (process.env.PATH ?? '').split(delimiter).filter((each) => !each.includes('/node_modules/'));
  const path = folders.map((folder) => join(folder, 'bwrap')).find((each) => isAbsolute(each) && existsSync(each));
  if (!path) {
    const fix =
      process.platform === 'linux'
        ? 'Install it, as with `sudo apt-get install bubblewrap`.'
        : 'It runs only on Linux, so use a Linux machine.';
    throw new KaizenError(
      'system',
      'the sandbox needs bubblewrap, and there is no bwrap on the PATH',
      `${fix} ${WITHOUT}`,
    );
  }
  if (working?.path !== path) working = await probe(path);
  return working;
}

/** Each symbolic link that is followed on the way to a path, with what it holds. */
function linksOnTheWay(path: string, found = new Map<string, string>()): Map<string, string> {
  let folder = '/';
  for (const name of path.split('/')) {
    const next = join(folder, name);
    if (!existsSync(next)) break;
    if (entryAt(next)?.isSymbolicLink() && !found.has(next) && found.size < MAX_LINKS) {
      const target = readlinkSync(next);
      found.set(next, target);
      linksOnTheWay(resolve(folder, target), found);
    }
    folder = realpathSync(next);
  }
  return found;
}

/** The file system as a command sees it: read-only, apart from what is set here. The rule for the longest path holds. */
export class View {
  private readonly mounts = new Map<string, Access>();
  private readonly links = new Map<string, string>();

  /** A path that does not exist is passed over. */
  set(access: Access, ...paths: (string | undefined)[]): void {
    for (const path of paths) {
      if (!path || !isAbsolute(path) || !existsSync(path)) continue;
      const real = realpathSync(path);
      if (real !== '/' || access === 'write') this.mounts.set(real, access);
      if (real !== path) linksOnTheWay(path, this.links);
    }
  }

  /** Shows what lies in an emptied folder. It never shows such a folder as a whole, and takes no access away. */
  reveal(paths: readonly (string | undefined)[], access: Access = 'read'): void {
    for (const path of paths) {
      if (!path || !isAbsolute(path) || !existsSync(path)) continue;
      const real = realpathSync(path);
      if (this.isHidden(real) && !this.mounts.has(real)) this.mounts.set(real, access);
      if (real !== path) for (const [link, target] of linksOnTheWay(path)) this.links.set(link, target);
    }
  }

  /** Puts a link in an emptied folder, unless something is shown at or below its place. */
  link(path: string, target: string): void {
    const taken = [...this.mounts.keys(), ...this.links.keys()];
    if (!taken.some((each) => isInside(path, each))) this.links.set(path, target);
  }

  isHidden(path: string): boolean {
    const access = this.mounts.get(path);
    return access ? access === 'empty' : path !== dirname(path) && this.isHidden(dirname(path));
  }

  /** What goes before a command to run it with this view. */
  prefix({ path: program }: Bubblewrap, cwd: string, network: boolean): string[] {
    const mounts = [...this.mounts]
      .sort(([a], [b]) => a.length - b.length)
      .flatMap(([path, access]) => {
        if (access === 'empty') return ['--tmpfs', path];
        return access === 'layered' ? layerAt(path) : [access === 'read' ? '--ro-bind' : '--bind', path, path];
      });
    const links = [...this.links].flatMap(([path, target]) => (this.isHidden(path) ? ['--symlink', target, path] : []));
    return [program, ...ISOLATION, ...(network ? ['--share-net'] : []), ...mounts, ...links, '--chdir', cwd, '--'];
  }
}
