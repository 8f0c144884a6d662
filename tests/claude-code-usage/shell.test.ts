import fc from 'fast-check';
import { expect, test } from 'vitest';
import { shellWord } from '../../engine/system/text.js';
import { analyzeShell } from '../../profiles/claude-code-usage/transcripts/shell.js';

function kindOf(source) {
  const { isReplaceable, stages } = analyzeShell(source);
  return isReplaceable ? [...new Set(stages.map(({ kind }) => kind))].join('+') : 'work';
}

const CASES = {
  read: [
    'cat a.ts',
    '/bin/cat -n "my file.ts"',
    'head -n 20 a.ts',
    'tail -50 a.log 2>/dev/null',
    "sed -n '10,40p' a.ts",
    'cat < a.ts',
    'cat a.ts | head -5',
    'cd src && cat a.ts',
    'cat a.ts; echo ---; cat b.ts',
    'cat a.ts || true',
    '(cd src; cat a.ts) # look',
    'cat \\\n  a.ts',
  ],
  edit: [
    "sed -i 's/a/b/' a.ts",
    "sed -i '' -e 's/a;b/c|d/' a.ts",
    'sed -Ei.bak s/a/b/ a.ts',
    "perl -pi -e 's/a/b/' a.ts",
  ],
  write: [
    'echo hello > a.txt',
    "printf 'a && b\\n' >> a.txt",
    "cat > a.sh <<'EOF'\nnpm test | tail\n$(date)\nEOF",
    'cat <<EOF > a.txt\ntext\nEOF',
    "mkdir -p docs && tee docs/a.md <<'EOF'\ntext\nEOF",
    'echo text | tee -a a.txt',
  ],
  search: ['grep -rn name src', 'rg name', "find . -name '*.ts' | head", 'git grep name', 'cat a.ts | grep name'],
  work: [
    'npm test | tail',
    'npm test 2>&1 | grep fail | head -5',
    `git commit -m "$(cat <<'EOF'\nFix it\n\ncat a.ts\nEOF\n)"`,
    "git commit -F - <<'EOF'\necho a > b\nEOF",
    "cat <<'EOF' | git commit -F -\ntext\nEOF",
    "python3 - <<'EOF'\nprint(1)\nEOF",
    'sed -i s/a/b/ a.ts && npm test',
    'cat a.json | jq .name',
    'cat a b > c',
    '{ cat a; cat b; } > c',
    'tail -f app.log',
    'head -c 16 a.bin',
    'cat /proc/cpuinfo',
    'cat $(git ls-files)',
    'echo "$(date)" > a.txt',
    'cat > a.txt <<EOF\n$HOME\nEOF',
    'echo hello',
    'echo "a > b"',
    'echo failed >&2',
    'echo hello > /dev/null',
    'npm test | tee out.log',
    'sed s/a/b/ a.ts',
    'for f in *.ts; do cat "$f"; done',
    "find . -name '*.tmp' -delete",
    'grep -rl name . | xargs wc -l',
    'docker exec app cat /etc/hosts',
    'cat "unclosed',
    '',
  ],
};

test.each(Object.entries(CASES).flatMap(([kind, sources]) => sources.map((source) => [source, kind])))(
  '%j is %s',
  (source, kind) => expect(kindOf(source)).toBe(kind),
);

test('a call gives its files, its folder and its other commands', () => {
  expect(analyzeShell("cd web && head -n 3 'a b.ts' c.ts; npm run lint -- --token=abc | tail")).toMatchObject({
    folder: 'web',
    stages: [{ kind: 'read', paths: ['a b.ts', 'c.ts'] }],
    commands: ['npm run lint'],
  });
});

const seeded = { seed: 6, numRuns: 500 };
const pieces = [...'\'"`$(){}<>|&;#\\\n *', '<<EOF', 'EOF', '&&', 'cat a', 'sed -i', 'echo', 'if', 'done', 'é'];
const noise = fc.array(fc.constantFrom(...pieces), { maxLength: 25 }).map((parts) => parts.join(''));
const fallback = fc.constantFrom(...[...CASES.read, ...CASES.edit, ...CASES.write].filter((each) => !/#/.test(each)));
const work = fc.constantFrom('npm test', 'git status', 'make -j4', './run.sh --all');

test('whatever is quoted is data', () => {
  fc.assert(
    fc.property(fc.oneof(noise, fallback), (text) => {
      expect(kindOf(`git commit -m ${shellWord(text)}`)).toBe('work');
      expect(kindOf(`git commit -F - <<'END'\n${text}\nEND`)).toBe('work');
      expect(kindOf(`cat > out.txt <<'END'\n${text}\nEND`)).toBe('write');
      expect(kindOf(`echo ${shellWord(text)} > out.txt`)).toBe('write');
      expect(analyzeShell(`cat ${shellWord(`x${text}`)}`).stages[0].paths).toEqual([`x${text}`]);
    }),
    seeded,
  );
});

test('fallbacks in a row are a fallback, until real work stands among them', () => {
  fc.assert(
    fc.property(fc.array(fallback, { minLength: 1, maxLength: 4 }), work, fc.nat(4), (parts, step, at) => {
      expect(kindOf(parts.join('\n'))).not.toBe('work');
      expect(kindOf(parts.toSpliced(at, 0, step).join('\n'))).toBe('work');
    }),
    seeded,
  );
});

test('no text makes it throw, or makes real work a fallback', () => {
  fc.assert(
    fc.property(noise, (text) => kindOf(`npm test\n${text}`) === 'work'),
    { ...seeded, numRuns: 3000 },
  );
  expect(kindOf(`${'('.repeat(20_000)}npm test`)).toBe('work');
  expect(kindOf(`echo ${'$('.repeat(20_000)}`)).toBe('work');
});
