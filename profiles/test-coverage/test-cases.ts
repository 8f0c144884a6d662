import type { Node } from 'web-tree-sitter';
import { oneLine } from '../../engine/system/text.js';
import { CALL, FUNCTION, nodesIn, withTree } from './syntax.js';

export interface TestCase {
  name: string;
  line: number;
  text: string;
  asserts: boolean;
  /** How many statements in it could skip an assertion, or catch its failure. */
  exits: number;
}

const TEST_CALL =
  /^(?:(?:it|test|specify|tape)(?:\.(?:each|for|concurrent|serial|sequential)\b[\s\S]*)?|(?:t|tap|Deno|QUnit)\.test)$/;
const TEST_NAME = /^(?:test|Test(?!Main$)|TEST(?:_[FP])?\b)/;
const TEST_MARK = /@(?:Parameterized)?Test\b|\[(?:Fact|Theory|Test|TestCase|TestMethod)\b|#\[(?:\w+::)?test\b/;
/** These annotations make the test fail unless it throws. */
const EXPECTS_ERROR = /should_panic|expected\s*=|ExpectedException/;
const ASSERTION =
  /assert|expect|\bshould\b|\.should|\.must|\.wont_|\brefute|\bverify\b|\braises\b|\bwarns\b|\bfail\b|^panic|^require\.|^(?:check|require)(?:_\w+)?$|^t\.(?!(?:end|plan|pass|log|logf|comment|diagnostic|run|test|parallel|helper|cleanup|teardown|tempdir|setenv|mock|after|before)\b)|^(?:ok|(?:not)?(?:deep)?(?:strict)?equal|throws|rejects|match|doesNot\w+)$/i;
const CANNOT_FAIL = /^expect\.(?:assertions|hasAssertions|any\w*)$/;
const CONSTANT = /^(?:true|false|null|nil|none|undefined|self|t|assert\w*|expect|not|is)$/i;
const EXIT = /^(?:return|try|if)_(?:statement|expression)$/;

/** What stands before a call's arguments: `assert.equal`, or `expect(x).toBe`. */
function calleeOf(call: Node): string {
  const list = call.childForFieldName('arguments') ?? call.lastChild;
  return call.text.slice(0, (list?.startIndex ?? call.endIndex) - call.startIndex).trim() || call.text;
}

/** The values that an assertion looks at, along its whole chain of calls. */
function operandsOf(node: Node | null): Node[] {
  if (!node) return [];
  if (node.type === 'assert_statement') return node.namedChildren.slice(0, 1);
  const list = node.childForFieldName('arguments') ?? (node.type === 'macro_invocation' ? node.lastChild : null);
  const head =
    node.childForFieldName('function') ?? node.childForFieldName('object') ?? node.childForFieldName('receiver');
  return [...operandsOf(head), ...(list?.namedChildren ?? [])];
}

const isVariable = (node: Node): boolean =>
  nodesIn(node).some(({ type, text }) => /identifier|^(name|constant|this)$/.test(type) && !CONSTANT.test(text));

/** It compares constants, or a value with itself, or is an `expect` without a matcher. */
function isVacuous(assertion: Node, callee: string): boolean {
  // Go's tests, and `fail()`, assert by the condition around the call.
  if (/^t\.(Error|Fatal|Fail)|fail$|^panic/i.test(callee) && !/^t\.error$/.test(callee)) return false;
  if (callee === 'expect' || callee === 'assertThat' || CANNOT_FAIL.test(callee)) return true;
  const operands = operandsOf(assertion);
  const [first, second] =
    operands.length === 1 ? (operands[0]?.text.split(/ (?:={2,3}|is) /) ?? []) : operands.map(({ text }) => text);
  if (first !== undefined && first === second) return true;
  // `spy.assert_called_once()` and `result.should.equal(1)` look at what they are called on.
  const isOnValue = /\.(should|assert_|must_|wont_|expect\b|verify)|^\w+\(.*\)\.expect/i.test(callee);
  return !isOnValue && !operands.some(isVariable);
}

function assertsIn(body: Node, helpers: ReadonlySet<string>): boolean {
  return nodesIn(body).some((node) => {
    if (/^(throw|raise)_statement$/.test(node.type)) return true;
    if (node.type === 'assert_statement') return !isVacuous(node, 'assert');
    // Chai asserts by reading a property, as in `expect(x).to.be.true`.
    if (node.type === 'member_expression')
      return node.parent?.type === 'expression_statement' && /^expect\(|\.should\./.test(node.text);
    if (!CALL.test(node.type) || node.id === body.id) return false;
    const callee = calleeOf(node);
    if (helpers.has(/[\w$]+$/.exec(callee)?.[0] ?? '')) return true;
    const isAssertion = ASSERTION.test(callee.replace(/\([\s\S]*\)/, '()'));
    // A function that is handed the test's context can fail it.
    return isAssertion ? !isVacuous(node, callee) : operandsOf(node)[0]?.text === 't';
  });
}

const ownName = (node: Node): string | undefined =>
  (node.childForFieldName('name') ?? node.childForFieldName('declarator') ?? node.parent?.childForFieldName('name'))
    ?.text;

/** Annotations, attributes and the signature. */
function headOf(node: Node): string {
  let marks = '';
  for (let before = node.previousNamedSibling; before?.type === 'attribute_item'; before = before.previousNamedSibling)
    marks += before.text;
  return marks + node.text.slice(0, (node.childForFieldName('body')?.startIndex ?? node.startIndex) - node.startIndex);
}

function testName(node: Node, isScript: boolean): string | undefined {
  if (CALL.test(node.type)) {
    const given = node.childForFieldName('arguments')?.namedChildren ?? [];
    const hasBody = node.childForFieldName('block') || given.some(({ type }) => FUNCTION.test(type));
    return hasBody && TEST_CALL.test(calleeOf(node)) ? oneLine(given[0]?.text ?? '', 80) : undefined;
  }
  if (
    isScript ||
    !FUNCTION.test(node.type) ||
    /fixture/.test(node.previousNamedSibling?.type === 'decorator' ? node.previousNamedSibling.text : '')
  )
    return undefined;
  const name = ownName(node);
  const isGoHelper = node.type === 'function_declaration' && name?.startsWith('test');
  return name && !isGoHelper && (TEST_NAME.test(name) || TEST_MARK.test(headOf(node))) ? name : undefined;
}

/** The tests in a file; none where its language has no grammar. */
export async function testsIn(path: string, text: string, helpers: ReadonlySet<string>): Promise<TestCase[]> {
  const tests = await withTree(path, text, (root, grammar) =>
    nodesIn(root).flatMap((node) => {
      const name = testName(node, /script|tsx/.test(grammar));
      if (name === undefined) return [];
      const asserts = assertsIn(node, helpers) || EXPECTS_ERROR.test(headOf(node));
      const exits = nodesIn(node).filter(({ type }) => EXIT.test(type)).length;
      return { name, line: node.startPosition.row + 1, text: node.text, asserts, exits };
    }),
  );
  return tests ?? [];
}

/** Adds the names of the file's functions that assert, themselves or through one that is known to. */
export async function assertingHelpers(path: string, text: string, helpers: Set<string>): Promise<void> {
  await withTree(path, text, (root) => {
    const functions = nodesIn(root).filter(({ type }) => FUNCTION.test(type));
    for (let known = -1; known < helpers.size; ) {
      known = helpers.size;
      for (const node of functions) {
        const name = ownName(node);
        if (name && !helpers.has(name) && assertsIn(node, helpers)) helpers.add(name);
      }
    }
  });
}
