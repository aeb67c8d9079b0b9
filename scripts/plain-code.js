// ESLint rules that refuse the ways in which code gets short at the reader's cost.
const refuse = (selector, message) => ({ selector, message });

export const plainCodeRules = {
  'no-nested-ternary': 'error',
  'no-restricted-syntax': [
    'error',
    refuse('SequenceExpression', 'Write a comma expression as separate statements.'),
    refuse(
      ':not(ExpressionStatement) > UnaryExpression[operator="void"]',
      'Write the call as a statement, and return nothing. Keep `void` for a promise that nobody awaits.',
    ),
    refuse(
      'VariableDeclarator[id.type="ArrayPattern"][init.type="ArrayExpression"]',
      'Declare each value by itself.',
    ),
    refuse(
      'AssignmentExpression[left.type="ArrayPattern"][right.type="ArrayExpression"]',
      'Assign each value by itself.',
    ),
    refuse(
      ':not(ExpressionStatement, ForStatement) > AssignmentExpression[operator!="??="]',
      'Make the assignment a statement of its own.',
    ),
    refuse(
      'UnaryExpression[operator="+"], CallExpression[callee.name="Number"] > :matches(BinaryExpression[operator=/^[<>=!]=*$/], UnaryExpression[operator="!"]).arguments',
      'Do no arithmetic on booleans: write the condition out. To convert text, call Number().',
    ),
  ],
};
