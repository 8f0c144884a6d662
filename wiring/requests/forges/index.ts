import { gitea } from './gitea.js';
import { github } from './github.js';
import { gitlab } from './gitlab.js';

export const FORGES = { github, gitlab, gitea };

export const FORGE_NAMES = Object.keys(FORGES) as (keyof typeof FORGES)[];
