import type { Node } from 'web-tree-sitter';
import type { Grammar } from './source-files.js';

/** What a kind of syntax node means to the metrics. */
export type Role =
  | 'function'
  /** A class field's value or a static block: code that runs on its own, so ESLint scores it as a function. */
  | 'initializer'
  | 'if'
  | 'elseIf'
  /** A loop, a catch or a ternary: one more path, and a level of nesting. */
  | 'structure'
  | 'switch'
  /** One more path that costs the reader nothing, such as a case or a default value. */
  | 'path'
  /** A break in the flow that adds no path, such as a goto. */
  | 'jump'
  /** A filter on a comprehension or a case: one more path, at no cost for nesting. */
  | 'filter'
  | 'block'
  | 'binary'
  | 'comment'
  | 'import'
  | 'string';

export interface Language {
  /** Node types, separated by spaces. */
  roles: Partial<Record<Role, string>>;
  /** Node types that have their role only some of the time. */
  when?: Record<string, (node: Node) => boolean>;
  /** SonarSource's JavaScript analyser departs from its paper: `||`, `??` and nested functions are free there. */
  sonarJs?: boolean;
  /** Macros defeat any grammar, so the functions that do parse are scored even when others do not. */
  preprocessed?: boolean;
}

const has = (field: string) => (node: Node) => node.childForFieldName(field) !== null;
const holds = (type: string) => (node: Node) => node.namedChildren.some((child) => child.type === type);
const matches = (pattern: RegExp) => (node: Node) => pattern.test(node.text);
const isCatchAll = (node: Node) => node.firstNamedChild?.text === '_';

const REQUIRE = /^(?:const|let|var)\s[^=;]+=\s*require\([^()]*\)[\w.]*(?:,[^=;]+=\s*require\([^()]*\)[\w.]*)*;?$/;

const javascript: Language = {
  sonarJs: true,
  roles: {
    function:
      'function_declaration function_expression generator_function generator_function_declaration arrow_function method_definition',
    initializer: 'field_definition public_field_definition class_static_block',
    if: 'if_statement',
    structure: 'for_statement for_in_statement while_statement do_statement catch_clause ternary_expression',
    switch: 'switch_statement',
    path: 'switch_case assignment_pattern object_assignment_pattern required_parameter optional_parameter optional_chain ?. &&= ||= ??=',
    jump: 'break_statement continue_statement',
    binary: 'binary_expression',
    comment: 'comment',
    import: 'import_statement export_statement lexical_declaration variable_declaration',
    string: 'string template_string',
  },
  when: {
    field_definition: has('value'),
    public_field_definition: has('value'),
    required_parameter: has('value'),
    optional_parameter: has('value'),
    // The TypeScript grammar wraps the `?.` token, which is counted by itself.
    optional_chain: (node) => node.childCount === 0,
    break_statement: has('label'),
    continue_statement: has('label'),
    export_statement: has('source'),
    lexical_declaration: matches(REQUIRE),
    variable_declaration: matches(REQUIRE),
  },
};

const python: Language = {
  roles: {
    function: 'function_definition lambda',
    if: 'if_statement',
    elseIf: 'elif_clause',
    structure: 'for_statement while_statement except_clause conditional_expression',
    switch: 'match_statement',
    path: 'case_clause',
    filter: 'for_in_clause if_clause',
    binary: 'boolean_operator',
    comment: 'comment expression_statement',
    import: 'import_statement import_from_statement future_import_statement',
    string: 'string',
  },
  when: {
    case_clause: (node) => !isCatchAll(node),
    expression_statement: (node) => node.childCount === 1 && node.firstChild?.type === 'string',
  },
};

const go: Language = {
  roles: {
    function: 'function_declaration method_declaration func_literal',
    if: 'if_statement',
    structure: 'for_statement',
    switch: 'expression_switch_statement type_switch_statement select_statement',
    path: 'expression_case type_case communication_case',
    jump: 'goto_statement break_statement continue_statement',
    binary: 'binary_expression',
    comment: 'comment',
    import: 'import_declaration package_clause',
    string: 'interpreted_string_literal raw_string_literal',
  },
  when: { break_statement: holds('label_name'), continue_statement: holds('label_name') },
};

const java: Language = {
  roles: {
    function: 'method_declaration constructor_declaration compact_constructor_declaration lambda_expression',
    initializer: 'static_initializer',
    if: 'if_statement',
    structure: 'for_statement enhanced_for_statement while_statement do_statement catch_clause ternary_expression',
    switch: 'switch_expression',
    path: 'switch_label',
    jump: 'break_statement continue_statement',
    filter: 'guard',
    binary: 'binary_expression',
    comment: 'line_comment block_comment',
    import: 'import_declaration package_declaration',
    string: 'string_literal',
  },
  when: {
    method_declaration: has('body'),
    switch_label: matches(/^case/),
    break_statement: holds('identifier'),
    continue_statement: holds('identifier'),
  },
};

const rust: Language = {
  roles: {
    function: 'function_item closure_expression',
    if: 'if_expression',
    structure: 'for_expression while_expression loop_expression',
    switch: 'match_expression',
    path: 'match_arm try_expression',
    jump: 'break_expression continue_expression',
    filter: 'match_pattern let_declaration let_chain',
    binary: 'binary_expression',
    comment: 'line_comment block_comment',
    import: 'use_declaration extern_crate_declaration',
    string: 'string_literal raw_string_literal',
  },
  when: {
    match_arm: (node) => !isCatchAll(node),
    match_pattern: has('condition'),
    let_declaration: has('alternative'),
    break_expression: holds('label'),
    continue_expression: holds('label'),
  },
};

const csharp: Language = {
  preprocessed: true,
  roles: {
    function:
      'method_declaration constructor_declaration destructor_declaration operator_declaration conversion_operator_declaration accessor_declaration property_declaration indexer_declaration local_function_statement lambda_expression anonymous_method_expression',
    if: 'if_statement',
    structure: 'for_statement foreach_statement while_statement do_statement catch_clause conditional_expression',
    switch: 'switch_statement switch_expression',
    path: 'switch_section switch_expression_arm conditional_access_expression ??=',
    jump: 'goto_statement',
    filter: 'when_clause catch_filter_clause',
    binary: 'binary_expression',
    comment: 'comment',
    import: 'using_directive',
    string: 'string_literal verbatim_string_literal raw_string_literal',
  },
  when: {
    method_declaration: has('body'),
    accessor_declaration: has('body'),
    property_declaration: holds('arrow_expression_clause'),
    indexer_declaration: holds('arrow_expression_clause'),
    switch_section: (node) => node.firstChild?.type === 'case',
    switch_expression_arm: (node) => !isCatchAll(node),
  },
};

const cpp: Language = {
  preprocessed: true,
  roles: {
    function: 'function_definition lambda_expression',
    if: 'if_statement',
    structure: 'for_statement for_range_loop while_statement do_statement catch_clause conditional_expression',
    switch: 'switch_statement',
    path: 'case_statement',
    jump: 'goto_statement',
    binary: 'binary_expression',
    comment: 'comment',
    import: 'preproc_include using_declaration',
    // The body of a macro is as opaque as a string.
    string: 'string_literal raw_string_literal preproc_arg',
  },
  when: { function_definition: has('body'), case_statement: has('value') },
};

const ruby: Language = {
  roles: {
    function: 'method singleton_method',
    if: 'if unless',
    elseIf: 'elsif',
    structure:
      'if_modifier unless_modifier while until for while_modifier until_modifier rescue rescue_modifier conditional',
    switch: 'case case_match',
    path: 'when in_clause &. &&= ||=',
    filter: 'if_guard unless_guard',
    block: 'block do_block',
    binary: 'binary',
    comment: 'comment',
    import: 'call',
    string: 'string heredoc_body',
  },
  when: { call: (node) => node.firstChild?.type === 'identifier' && /^require(_relative)?[ (]/.test(node.text) },
};

const php: Language = {
  roles: {
    function: 'function_definition method_declaration anonymous_function arrow_function',
    if: 'if_statement',
    elseIf: 'else_if_clause',
    structure: 'for_statement foreach_statement while_statement do_statement catch_clause conditional_expression',
    switch: 'switch_statement match_expression',
    path: 'case_statement match_conditional_expression ?-> ??=',
    jump: 'goto_statement break_statement continue_statement',
    binary: 'binary_expression',
    comment: 'comment',
    import:
      'php_tag namespace_use_declaration require_expression require_once_expression include_expression include_once_expression',
    // What lies outside the PHP tags is `text`.
    string: 'string encapsed_string heredoc nowdoc text',
  },
  when: { method_declaration: has('body'), break_statement: holds('integer'), continue_statement: holds('integer') },
};

export const LANGUAGES: Record<Grammar, Language> = {
  javascript,
  typescript: javascript,
  tsx: javascript,
  python,
  go,
  java,
  rust,
  'c-sharp': csharp,
  cpp,
  ruby,
  php,
};
