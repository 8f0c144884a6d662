import { gunzipSync } from 'node:zlib';
import type { Frame, Stack } from './stacks.js';

const GZIP = Buffer.from([0x1f, 0x8b, 0x08]);
const MAX_BYTES = 512 * 1024 * 1024;
const TIME = /^(nano|micro|milli)?seconds$/;

/** The benchmark's output may come before a compressed profile. Nothing, if this is no pprof profile. */
export async function readPprof(bytes: Buffer): Promise<Stack[]> {
  const { Profile } = await import('pprof-format');
  const start = bytes.indexOf(GZIP);
  // Text has no NUL, and a profile has one for its first, empty string.
  if (start < 0 && !bytes.includes(0)) return [];
  let profile: InstanceType<typeof Profile>;
  try {
    profile = Profile.decode(start < 0 ? bytes : gunzipSync(bytes.subarray(start), { maxOutputLength: MAX_BYTES }));
  } catch {
    return [];
  }
  const text = (index: number | bigint = 0) => profile.stringTable.strings[Number(index)] ?? '';
  const functions = new Map(profile.function.map((each) => [String(each.id), each]));
  const framesAt = new Map(
    profile.location.map(({ id, line: lines }) => [
      String(id),
      lines.map(({ functionId, line }): Frame => {
        const { name, filename, startLine } = functions.get(String(functionId)) ?? {};
        return {
          // Go puts the import path before each name.
          name: text(name).replace(/^[\w.~/-]*\//, '') || '(anonymous)',
          file: text(filename),
          line: Number(startLine) || undefined,
          at: Number(line) || undefined,
        };
      }),
    ]),
  );
  // Without a column of time, `at(-1)` takes the last, as pprof does.
  const column = profile.sampleType.findIndex(({ unit }) => TIME.test(text(unit)));
  return profile.sample
    .map(({ locationId, value }) => ({
      frames: locationId.flatMap((id) => framesAt.get(String(id)) ?? []).reverse(),
      weight: Number(value.at(column) ?? 0),
    }))
    .filter(({ frames, weight }) => frames.length > 0 && weight > 0);
}
