// `profiler: {command}`: the user's own profiler.
import { statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { MeasurerFailure } from '../../errors.js';
import { failureOf } from '../../process/command.js';
import { entryAt, namesIn, readBytes, readText } from '../../system/files.js';
import { shellWord } from '../../system/text.js';
import type { Subject } from '../../workspace/workspace.js';
import { fileFinder } from '../report-paths.js';
import { readFolded } from './folded.js';
import { readPprof } from './pprof.js';
import type { Frame, Stack } from './stacks.js';

const MAX_BYTES = 256 * 1024 * 1024;
/** After a keyword, or at the start of a line after its type, as in C and Java. */
const DEFINITION =
  /\b(?:fn|func|def|function|sub)\s+(?:\([^()]*\)\s*|self\.)?(\w+)|^(?:\s*(?:public|private|protected|static)\b|\w)[\w\s:<>,*&[\]]*?\b(\w+)\([^;]*$/;

const stampOf = (path: string) => (entryAt(path)?.isFile() ? statSync(path).ctimeMs : undefined);

/** Where each name is defined. */
function definitionsIn({ root, files }: Subject): Map<string, { file: string; line: number }[]> {
  const found = new Map<string, { file: string; line: number }[]>();
  for (const file of files.filter((path) => !/\.(md|txt|rst|json|csv)$/.test(path))) {
    const text = (entryAt(join(root, file))?.size ?? 0) < 1_000_000 ? readText(join(root, file)) : '';
    for (const [index, line] of (text ?? '').split('\n').entries()) {
      const [, keyed, name = keyed] = DEFINITION.exec(line.slice(0, 200)) ?? [];
      if (name) found.set(name, [...(found.get(name) ?? []), { file, line: index + 1 }]);
    }
  }
  return found;
}

/** Finds the project's files that the frames mean. Tools such as perf give names only, which are looked up in the scope. */
function located(stacks: Stack[], subject: Subject): Stack[] {
  const frames = new Set(stacks.flatMap((stack) => stack.frames));
  const paths = fileFinder(subject)([...frames].flatMap(({ file }) => file || []));
  const named = new Set(paths.values());
  const files = paths.size > 0 ? subject.files.filter((file) => named.has(file)) : subject.files;
  const definitions = definitionsIn({ ...subject, files });
  const locate = (frame: Frame): Frame => {
    const word = /(\w+)(?:::h[\da-f]{16})?(?:\([^()]*\))?$/.exec(frame.name)?.[1] ?? '';
    const [file, all] = [paths.get(frame.file), definitions.get(word) ?? []];
    if (file) {
      const above = all.findLast((each) => each.file === file && each.line <= (frame.at ?? Infinity));
      return { ...frame, file: join(subject.root, file), line: frame.line ?? above?.line };
    }
    const [only, other] = all;
    const isOwn = paths.size === 0 && only && !other && !/^<?(std|core|alloc|java)\b/.test(frame.name);
    return isOwn ? { ...frame, file: join(subject.root, only.file), line: only.line } : frame;
  };
  const placed = new Map([...frames].map((frame) => [frame, locate(frame)]));
  return stacks.map((stack) => ({ ...stack, frames: stack.frames.map((frame) => placed.get(frame) ?? frame) }));
}

/** Reads the profile from `$KAIZEN_REPORTS`, from a file that the command names and writes, or from what it prints. */
export async function profileByCommand(command: string, subject: Subject, folder: string, timeoutMs: number) {
  const printed = join(folder, '.stdout');
  const named = command.split(/[\s"'=<>;&|]+/).map((word) => resolve(subject.root, word));
  const earlier = named.map(stampOf);
  // A pprof profile is not text, so it must not pass through a pipe that is read as text.
  const result = await subject.execute(`exec >${shellWord(printed)}; ${command}`, { KAIZEN_REPORTS: folder });
  const failure = failureOf(result, timeoutMs);
  if (failure) throw new MeasurerFailure(`it ${failure.how}`, failure.output, result.timedOut);
  const written = [
    ...namesIn(folder).flatMap((name) => (name === '.stdout' ? [] : join(folder, name))),
    ...named.filter((path, index) => stampOf(path) !== earlier[index]),
    printed,
  ];
  for (const path of written.filter((each) => stampOf(each) && statSync(each).size < MAX_BYTES)) {
    const bytes = readBytes(path) ?? Buffer.alloc(0);
    const stacks = bytes.includes(0) ? await readPprof(bytes) : readFolded(bytes.toString());
    if (stacks.length > 0) return located(stacks, subject);
  }
  throw new MeasurerFailure('it gave neither folded stacks nor a pprof profile with samples');
}
