// What the server reads from the text of a GraphQL document. It has no parser, and needs none.
import type { GraphqlOperation } from './operation.js';

const STRINGS_AND_COMMENTS = /"""(?:\\"""|[^])*?"""|"(?:\\.|[^"\\\n])*"|#.*/g;
const NAMED_OPERATION = /(?:^|\})\s*(?:query|mutation|subscription)\s+(\w+)/;
const NAMED_QUERIES_AND_MUTATIONS = /(?:^|\})\s*(?:query|mutation)\s+(\w+)/g;

/** The name that was sent, or else the one in the document: graphql-ws sends none unless it is given. */
export function nameOf({ operationName, query }: GraphqlOperation): string | undefined {
  return operationName ?? NAMED_OPERATION.exec(keepStructure(query))?.[1];
}

/** A persisted query may have an empty document, and then counts as a subscription. */
export function isSubscription(operation: GraphqlOperation): boolean {
  const matches = keepStructure(operation.query).matchAll(NAMED_QUERIES_AND_MUTATIONS);
  const names = Array.from(matches, (match) => match[1]);
  return !names.includes(nameOf(operation));
}

/** Blanks out strings and comments, which may hold any word, and commas, which GraphQL ignores. */
function keepStructure(query: string): string {
  return query.replace(STRINGS_AND_COMMENTS, ' ').replace(/,/g, ' ');
}
