import { existsSync, mkdirSync, realpathSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, isAbsolute, join } from 'node:path';
import { KaizenError } from '../../engine/errors.js';
import { readText, writeAtomic } from '../../engine/system/files.js';
import { lastingNode, nodeCommand, PER_SHELL } from '../../engine/system/node.js';
import { kaizenHome, packageRoot } from '../../engine/system/package.js';
import { shellWord } from '../../engine/system/text.js';
import { environmentFile } from '../config.js';

export interface Service {
  manager: 'systemd' | 'launchd';
  file: string;
  content: string;
  /** The commands that start it, now and after each restart. */
  enable: string[];
  /** The command that follows its log. */
  logs: string;
  environment_file: string;
}

const MAIN = 'dist/cli/main.js';
const LABEL = 'kaizen.daemon';
/** Folders that are replaced or cleared without notice: Claude Code's plugin cache, and that of npx. */
const CACHE_FOLDER = /\/plugins\/(cache|data|marketplaces)\/|\/_npx\//;

type Variables = Record<string, string>;

function systemd(argv: string[], variables: Variables): Omit<Service, 'environment_file'> {
  const quote = (text: string) => `"${text.replace(/[\\"]/g, '\\$&').replaceAll('%', '%%').replaceAll('\n', '\\n')}"`;
  const content = [
    '[Unit]',
    'Description=kaizen: scheduled improvement runs',
    '',
    '[Service]',
    `ExecStart=${argv.map((word) => quote(word).replaceAll('$', '$$$$')).join(' ')}`,
    ...Object.entries(variables).map(([name, value]) => `Environment=${quote(`${name}=${value}`)}`),
    'Restart=on-failure',
    'RestartSec=30',
    '# The daemon stops its own runs, and must survive a run that runs out of memory.',
    'KillMode=mixed',
    'OOMPolicy=continue',
    '',
    '[Install]',
    'WantedBy=default.target',
    '',
  ];
  return {
    manager: 'systemd',
    file: join(process.env.XDG_CONFIG_HOME || join(homedir(), '.config'), 'systemd/user/kaizen.service'),
    content: content.join('\n'),
    enable: [
      'systemctl --user daemon-reload',
      'systemctl --user enable kaizen',
      'systemctl --user restart kaizen',
      'loginctl enable-linger',
    ],
    logs: 'journalctl --user -u kaizen -f',
  };
}

function launchd(argv: string[], variables: Variables): Omit<Service, 'environment_file'> {
  const string = (text: string) => `<string>${text.replace(/[&<>]/g, (char) => `&#${char.charCodeAt(0)};`)}</string>`;
  const file = join(homedir(), `Library/LaunchAgents/${LABEL}.plist`);
  const log = join(kaizenHome(), 'daemon.log');
  const content = [
    '<?xml version="1.0" encoding="UTF-8"?>',
    '<!DOCTYPE plist PUBLIC "-//Apple//DTD PLIST 1.0//EN" "http://www.apple.com/DTDs/PropertyList-1.0.dtd">',
    '<plist version="1.0">',
    '<dict>',
    `  <key>Label</key>${string(LABEL)}`,
    '  <key>ProgramArguments</key>',
    '  <array>',
    ...argv.map((word) => `    ${string(word)}`),
    '  </array>',
    '  <key>EnvironmentVariables</key>',
    '  <dict>',
    ...Object.entries(variables).map(([name, value]) => `    <key>${name}</key>${string(value)}`),
    '  </dict>',
    // Any other type is throttled, which would distort every timing.
    `  <key>ProcessType</key>${string('Interactive')}`,
    '  <key>RunAtLoad</key><true/>',
    '  <key>KeepAlive</key><dict><key>SuccessfulExit</key><false/></dict>',
    '  <key>ThrottleInterval</key><integer>30</integer>',
    `  <key>StandardErrorPath</key>${string(log)}`,
    '</dict>',
    '</plist>',
    '',
  ];
  const enable = [
    `launchctl bootout gui/$(id -u)/${LABEL} 2>/dev/null`,
    `launchctl bootstrap gui/$(id -u) ${shellWord(file)}`,
  ];
  return { manager: 'launchd', file, content: content.join('\n'), enable, logs: `tail -f ${shellWord(log)}` };
}

const withoutShellLink = (folder: string): string =>
  PER_SHELL.test(folder) && existsSync(folder) ? realpathSync(folder) : folder;

/** The service file for this machine. It holds only PATH and KAIZEN_HOME, never an API key. */
export function describeService(parallel: number, platform = process.platform, root = packageRoot): Service {
  if (CACHE_FOLDER.test(`${root}/`)) {
    throw new KaizenError(
      'usage',
      `this kaizen lives in a cache (${root}), and a service would break when that is updated`,
      'Clone kaizen to a folder of your own, run `npm install` there, and then `node dist/cli/main.js daemon install`.',
    );
  }
  const manager = platform === 'linux' ? systemd : platform === 'darwin' ? launchd : undefined;
  if (!manager) {
    const fix = 'Have cron call `kaizen daemon --once` every few minutes.';
    throw new KaizenError('usage', `there is no systemd or launchd on ${platform}`, fix);
  }
  const folders = [...(process.env.PATH ?? '').split(':').map(withoutShellLink), dirname(lastingNode())];
  const lasting = folders.filter((folder) => isAbsolute(folder) && !CACHE_FOLDER.test(folder));
  const argv = [...nodeCommand(), join(root, MAIN), 'daemon'];
  if (parallel > 1) argv.push('--parallel', String(parallel));
  const variables = { PATH: [...new Set(lasting)].join(':'), KAIZEN_HOME: kaizenHome() };
  return { ...manager(argv, variables), environment_file: environmentFile() };
}

/** An installed service may name a Node or a kaizen that has been removed since. */
export function serviceProblem(): { text: string; fix: string } | undefined {
  const { file } = (process.platform === 'darwin' ? launchd : systemd)([], {});
  const [, start = ''] = /(^ExecStart=.*|<array>[\s\S]*?<\/array>)/m.exec(readText(file) ?? '') ?? [];
  // A path with an escape in it is passed over.
  const paths = [...start.matchAll(/(?:[= ]"|<string>)(\/[^"<\\%$&]+)(?:"|<\/)/g)].map(([, path = '']) => path);
  const needed = paths.filter((path, index) => path.endsWith(MAIN) || (index === 0 && path.endsWith('/node')));
  const missing = needed.find((path) => !existsSync(path));
  if (!missing) return undefined;
  return { text: `the service ${file} starts ${missing}, which is gone`, fix: 'Run `kaizen daemon install` again.' };
}

/** Writes the file, and starts nothing. An earlier one that differs may hold the user's edits, so a copy stays. */
export function installService({ file, content }: Service): { backup: string | null } {
  const earlier = readText(file);
  const backup = earlier !== undefined && earlier !== content ? `${file}.bak` : null;
  if (backup && earlier !== undefined) writeAtomic(backup, earlier, { mode: 0o600 });
  mkdirSync(kaizenHome(), { recursive: true });
  writeAtomic(file, content, { mode: 0o644 });
  return { backup };
}
