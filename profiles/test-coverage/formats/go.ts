import type { Format } from '../coverage.js';

const MODE = /^mode: (set|count|atomic)\s*$/m;
const LONGEST_BLOCK = 100_000;

/** `go test -coverprofile` lists blocks of statements, and knows no branches. */
export const goProfile: Format = {
  name: "Go's cover profile",
  recognises: (text) => MODE.test(text),
  read(text, records) {
    for (const row of text.split('\n').filter((line) => /\.go:\d+\./.test(line))) {
      const [, path, first, last, count] = /^(.+):(\d+)\.\d+,(\d+)\.\d+ \d+ (\d+)$/.exec(row.trim()) ?? [];
      if (!path || Number(last) - Number(first) > LONGEST_BLOCK) throw new Error(`"${row}" is not a block`);
      const file = records(path);
      for (let line = Number(first); line <= Number(last); line++) file.addLine(line, Number(count) > 0);
    }
  },
};
