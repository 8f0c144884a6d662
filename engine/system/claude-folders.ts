import { homedir } from 'node:os';
import { join, resolve } from 'node:path';

export const LONGEST_FOLDER_NAME = 200;

/** Where Claude Code keeps the user's settings, skills and transcripts. */
export const claudeHome = (): string => resolve(process.env.CLAUDE_CONFIG_DIR || join(homedir(), '.claude'));

/** Claude Code's folder name for a project. It cuts a long one, and adds a hash of the path. */
export function claudeFolderName(project: string): string {
  const name = project.replace(/[^a-zA-Z0-9]/g, '-');
  if (name.length <= LONGEST_FOLDER_NAME) return name;
  const hash = project.split('').reduce((sum, unit) => (Math.imul(sum, 31) + unit.charCodeAt(0)) | 0, 0);
  return `${name.slice(0, LONGEST_FOLDER_NAME)}-${Math.abs(hash).toString(36)}`;
}
