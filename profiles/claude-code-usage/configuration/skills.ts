import { join } from 'node:path';
import { type JsonObject, listIn, objectIn, textIn } from '../../../engine/measure/output/json-scanner.js';
import { claudeHome } from '../../../engine/system/claude-folders.js';
import { entryAt, namesIn } from '../../../engine/system/files.js';
import { LOCAL_SETTINGS, parseSettings, SETTINGS, textAt } from './settings.js';

export interface Skill {
  /** With its plugin, as in `plugin:skill`. */
  name: string;
  /** Every name that a transcript may call it by. */
  aliases: string[];
}

const jsonAt = (path: string): JsonObject => parseSettings(textAt(path)) ?? {};

function skillsIn(folder: string, plugin?: string): Skill[] {
  return namesIn(folder).flatMap((entry) => {
    const text = textAt(join(folder, entry, 'SKILL.md'));
    if (text === undefined) return [];
    const declared = /^name: *["']?([\w.:-]+)/m.exec(/^---\r?\n([\s\S]*?)\n---/.exec(text)?.[1] ?? '')?.[1];
    const bare = [entry, declared ?? entry];
    const aliases = plugin ? [...bare.map((name) => `${plugin}:${name}`), ...bare] : bare;
    return { name: aliases[0] ?? entry, aliases };
  });
}

/** The cache also holds old versions, so the list of installed plugins is tried first. */
function pluginFolder(id: string, project: string): string | undefined {
  const plugins = join(claudeHome(), 'plugins');
  const listed = objectIn(jsonAt(join(plugins, 'installed_plugins.json')).plugins)[id];
  const installs = listIn(Array.isArray(listed) ? listed : [listed]).map(objectIn);
  const install = installs.find(({ projectPath }) => projectPath === project) ?? installs[0];
  const path = textIn(install?.installPath);
  if (path && entryAt(path)) return path;
  const [name = '', marketplace = ''] = id.split('@');
  const versions = join(plugins, 'cache', marketplace, name);
  const [newest] = namesIn(versions).sort((a, b) => b.localeCompare(a, 'en', { numeric: true }));
  return newest && join(versions, newest);
}

function pluginSkills(project: string): Skill[] {
  const layers = [join(claudeHome(), 'settings.json'), join(project, SETTINGS), join(project, LOCAL_SETTINGS)];
  const enabled: JsonObject = Object.assign({}, ...layers.map((path) => objectIn(jsonAt(path).enabledPlugins)));
  return Object.keys(enabled).flatMap((id) => {
    const folder = enabled[id] ? pluginFolder(id, project) : undefined;
    return folder ? skillsIn(join(folder, 'skills'), id.split('@')[0]) : [];
  });
}

/** The project's, the user's, and those of enabled plugins. */
export function installedSkills(project: string): Skill[] {
  const own = [join(project, '.claude/skills'), join(claudeHome(), 'skills')].flatMap((folder) => skillsIn(folder));
  const taken = new Set(own.flatMap(({ aliases }) => aliases));
  const fromPlugins = pluginSkills(project).map(({ name, aliases }) => ({
    name,
    aliases: aliases.filter((alias) => !taken.has(alias)),
  }));
  return [...new Map([...own, ...fromPlugins].map((skill) => [skill.name, skill])).values()];
}
