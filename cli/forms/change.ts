import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { KaizenError } from '../../engine/errors.js';
import type { Proposal, Run } from '../../engine/index.js';
import { documentsOf, OwnProposal } from '../../engine/index.js';
import { copyPathOf, dayIn, documentAt, newDocument, REVIEW_DAYS, reviewDateOf } from '../../engine/reported/index.js';
import { entryAt, readBytes, writeAtomic } from '../../engine/system/files.js';
import { isBinary, shellWord } from '../../engine/system/text.js';
import type { Prompts } from './prompts.js';

async function askForDocument(run: Run, prompts: Prompts): Promise<string> {
  const { profile } = run.state;
  const documents = await documentsOf(run);
  const mayAdd = !profile.mutation_targets.defaults.every((path) => documents.includes(path));
  if (documents.length === 1 && documents[0] && !mayAdd) return documents[0];
  const choices = {
    ...Object.fromEntries(documents.map((path) => [path, path])),
    '/': mayAdd ? 'A new one' : undefined,
  };
  const choice = documents.length > 0 ? await prompts.choose<string>('Which document?', choices) : '/';
  if (choice !== '/') return choice;
  const fault = (typed: string) => documentAt(run.root, profile, typed).fault;
  const typed = await prompts.text('Its path', { initial: newDocument(profile, 'sop.md'), fault });
  return documentAt(run.root, profile, typed).path;
}

/** Waits for the person's editor, or for them to say that they have saved the copy in another program. */
async function edit(copy: string, original: Buffer, prompts: Prompts): Promise<Buffer> {
  const editor = isBinary(original) ? undefined : process.env.VISUAL || process.env.EDITOR;
  // Not runCommand: an editor needs the terminal, and has no time limit.
  if (editor) spawnSync(`${editor} ${shellWord(copy)}`, { shell: true, stdio: ['inherit', process.stderr, 'inherit'] });
  const isEdited = () => !(readBytes(copy) ?? original).equals(original);
  if (!(editor && isEdited())) {
    prompts.tell(`Make your change in this copy, and save it:\n${copy}`);
    await prompts.text('Press Enter when it is saved', { optional: true });
  }
  if (isEdited()) return readBytes(copy) ?? original;
  throw new KaizenError('usage', 'The copy is still the same as the document.');
}

async function askForChange(run: Run, prompts: Prompts): Promise<Proposal> {
  const path = await askForDocument(run, prompts);
  const original = readBytes(join(run.root, path)) ?? Buffer.alloc(0);
  const copy = join(run.folder, copyPathOf(run.state, path, original));
  if (!entryAt(copy)) writeAtomic(copy, original);
  const bytes = await edit(copy, original, prompts);
  return {
    edits: [{ path, bytes }],
    title: await prompts.text('The change, in a line', {
      example: 'Approve small invoices without a second signature',
    }),
    rationale: await prompts.text('Why should it help?', { optional: true }),
    plan: await prompts.text('The plan: who does what, from when?', { optional: true }),
    review_date: await prompts.until(async () =>
      reviewDateOf(await prompts.text('When will its effect show?', { initial: dayIn(REVIEW_DAYS) })),
    ),
  };
}

export function changeForm(run: Run, prompts: Prompts): Promise<OwnProposal | undefined> {
  return prompts.until(async () => {
    const choice = await prompts.choose('The next change', {
      edit: 'Make it now, in a copy of a document',
      later: 'Later, with kaizen propose',
      stop: 'There is none: stop the run, and keep its gains',
    });
    if (choice === 'stop') run.interrupt('stop');
    return choice === 'edit' ? new OwnProposal(await askForChange(run, prompts)) : undefined;
  });
}
