import { join } from 'node:path';
import { makeProject, Project, tempFolder } from '../support/project.js';

export const SOP =
  '# Invoices\n\n1. Enter it.\n2. Match it.\n3. File it.\n4. Stamp it.\n5. Wait for the weekly signing.\n6. Pay it.\n';
export const DAILY = SOP.replace('weekly', 'daily');
export const SET_UP = [
  'set-up',
  '--process',
  'Approving invoices',
  '--document',
  'sop.md',
  '--minimize',
  'Lead time:days',
];

export const office = (files = { 'sop.md': SOP }) => makeProject(files, { git: false });

/** A file outside the project. */
export const copyWith = (content, name = 'sop.md') =>
  join(new Project(tempFolder('copy')).write({ [name]: content }).root, name);

/** A run that has its baseline of 6 days, and waits for the first change. */
export async function begun(project = office(), ...flags) {
  await project.kaizen('run', 'process-improvement', '--minimize', 'lead_time', '--scope', 'sop.md', ...flags);
  await project.kaizen('report', 'lead_time=6');
  return project;
}

export async function tryOut(project, content, ...run) {
  await project.kaizen('propose', ...run, '--file', copyWith(content), '--title', 'Sign daily');
  return project.kaizen('approve', ...run, '--json');
}
