import { agentDoing } from '../support/project.js';

/** Runs the profile `score` in place, with one iteration for each shell step. */
export const inPlace = (project, ...steps: string[]) =>
  project.kaizen(
    'run',
    'score',
    '--in-place',
    '--budget',
    String(steps.length),
    '--agent-command',
    agentDoing(...steps),
    '--json',
  );
