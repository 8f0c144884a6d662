import { z } from 'zod';
import { isObject, jsonSpans } from '../../../engine/measure/output/json-scanner.js';
import type { Format, Records } from '../coverage.js';

const place = z.object({ start: z.object({ line: z.number() }) });
const fileSchema = z.object({
  path: z.string().optional(),
  statementMap: z.record(z.string(), place),
  s: z.record(z.string(), z.number()),
  branchMap: z.record(z.string(), z.object({ line: z.number().optional(), loc: place.optional() })).default({}),
  b: z.record(z.string(), z.array(z.number().nullable())).default({}),
});

function readFile(key: string, entry: unknown, records: Records): void {
  // Older versions of Jest wrap each file's record.
  const { data, error } = fileSchema.safeParse(isObject(entry) && 'data' in entry ? entry.data : entry);
  if (!data) throw new Error(`the record of ${key} is not valid at ${error.issues[0]?.path.join('.') || 'its start'}`);
  const file = records(data.path ?? key);
  for (const [id, { start }] of Object.entries(data.statementMap)) file.addLine(start.line, (data.s[id] ?? 0) > 0);
  for (const [id, { loc, line = 1 }] of Object.entries(data.branchMap)) {
    for (const [way, count] of (data.b[id] ?? []).entries()) {
      file.addBranch(loc?.start.line ?? line, `${id},${way}`, (count ?? 0) > 0);
    }
  }
}

export const istanbul: Format = {
  name: 'Istanbul JSON',
  recognises: (text) => /"statementMap"\s*:/.test(text),
  read(text, records) {
    for (const { object, start, end } of jsonSpans(text)) {
      if (!istanbul.recognises(text.slice(start, end))) continue;
      if (!object) throw new Error('it is cut off or not valid JSON');
      // Jest's and Vitest's own JSON reports carry it under a key.
      const files = isObject(object.coverageMap) ? object.coverageMap : object;
      for (const [key, entry] of Object.entries(files)) readFile(key, entry, records);
    }
  },
};
