import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Linter } from 'eslint';
import { builtinRules } from 'eslint/use-at-your-own-risk';
import sonarjs from 'eslint-plugin-sonarjs';
import { expect, test } from 'vitest';
import { packageRoot } from '../../../engine/system/package.js';
import { codeMetrics } from '../../../profiles/code-refactoring/index.js';
import { scoreFunctions } from '../../../profiles/code-refactoring/measurer/facts.js';

const root = join(packageRoot, 'node_modules/eslint/lib');
const files = readdirSync(root, { recursive: true, encoding: 'utf8' }).filter((file) => file.endsWith('.js'));

/** Runs both rules, and listens to ESLint's directly: its messages do not say where a function ends. */
function reference(text) {
  const functions = [];
  const rule = builtinRules.get('complexity');
  const report = ({ node, data }) => functions.push({ endLine: node.loc.end.line, cyclomatic: data.complexity });
  const create = (context) => rule.create(Object.create(context, { report: { value: report } }));
  const messages = new Linter().verify(text, {
    plugins: { sonarjs, spy: { rules: { complexity: { meta: rule.meta, create } } } },
    languageOptions: { sourceType: 'commonjs' },
    linterOptions: { noInlineConfig: true },
    rules: { 'spy/complexity': ['error', 0], 'sonarjs/cognitive-complexity': ['error', 0] },
  });
  const scores = messages.filter(({ ruleId }) => ruleId).map(({ message }) => Number(/from (\d+)/.exec(message)[1]));
  return { functions, cognitive: scores.reduce((total, score) => total + score, 0) };
}

test("complexity agrees with ESLint and eslint-plugin-sonarjs on ESLint's own source", async () => {
  const total = { functions: 0, equal: 0, cognitive: 0 };
  for (const file of files) {
    const text = readFileSync(join(root, file), 'utf8');
    const [ours, theirs] = [await scoreFunctions(file, text), reference(text)];
    total.functions += theirs.functions.length;
    total.cognitive += theirs.cognitive;
    for (const { endLine, cyclomatic } of theirs.functions) {
      const index = ours.findIndex((score) => score.endLine === endLine && score.cyclomatic === cyclomatic);
      if (index >= 0) total.equal += ours.splice(index, 1).length;
    }
  }
  const { kpis, metadata } = await (await codeMetrics.open()).measure({ root, files });

  expect(total.functions).toBeGreaterThan(4000);
  expect(metadata.details.functions).toBe(total.functions);
  expect(total.equal / total.functions).toBeGreaterThanOrEqual(0.99);
  expect(Math.abs(kpis.cognitive_complexity / total.cognitive - 1)).toBeLessThan(0.03);
});
