import { basename, relative, resolve } from 'node:path';
import { KaizenError } from '../../engine/errors.js';
import { OwnDraft } from '../../engine/loop/answer.js';
import { documentsOf } from '../../engine/loop/planned.js';
import type { Run } from '../../engine/loop/run.js';
import { clip } from '../../engine/system/text.js';
import { realFolder } from '../../engine/workspace/project.js';
import type { Call } from '../command.js';
import { newDocument } from '../forms/change.js';
import { readNamedFile } from '../forms/values.js';
import { answerFromFlags, commandFor, runWaitingFor } from './answering.js';

interface Flags {
  task?: string;
  file?: string;
  document?: string;
  title?: string;
  why?: string;
  plan?: string;
  review?: string;
  none?: string;
}

/** The document that a file is a copy of: the one of its name, the only one, or a first one. */
async function originalOf(run: Run, copy: string): Promise<string> {
  const all = await run.own(() => documentsOf(run));
  const sameName = all.filter((path) => basename(path) === basename(copy));
  const [only, other] = sameName.length > 0 ? sameName : all;
  if (only && !other) return only;
  if (!only) return newDocument(run, basename(copy) === '-' ? 'sop.md' : basename(copy));
  const fix = `Add --document with one of ${clip(all.join(', '), 400)}, or with the path of a new one.`;
  throw new KaizenError('usage', `which document is ${basename(copy)} a copy of?`, fix);
}

async function draftOf({ cwd, flags }: Call<Flags>, run: Run): Promise<OwnDraft> {
  const { file, document, title, why = '', plan, review, none } = flags;
  if (none && file) throw new KaizenError('usage', '--file and --none were both given', 'Give one of them.');
  if (none) return new OwnDraft({ no_proposal: none });
  if (!file || !title?.trim()) {
    const fix = `Copy the document, change the copy, and run: ${commandFor('propose', run)} --file COPY --title "What it changes"`;
    throw new KaizenError('usage', `a change needs ${file ? '--title' : '--file'}`, fix);
  }
  const bytes = readNamedFile(file, cwd);
  const inProject = (typed: string) => relative(run.project, resolve(realFolder(cwd), typed));
  const path = document ? inProject(document) : await originalOf(run, file);
  if (path === inProject(file) && !run.state.settings.origin) {
    const fix =
      'Save your change under another name, put the document back as it was, and give the copy with --document.';
    throw new KaizenError('usage', `${path} is the document itself, so a change in it could not be taken back`, fix);
  }
  return new OwnDraft({ title, rationale: why, plan, review_date: review, edits: [{ path, bytes }] });
}

export async function propose(call: Call<Flags>): Promise<void> {
  const run = runWaitingFor(call.cwd, 'propose', call.args[0]);
  const hasNoFlags = Object.keys(call.flags).every((flag) => flag === 'task');
  await answerFromFlags(call, run, 'propose', hasNoFlags, () => draftOf(call, run));
}
