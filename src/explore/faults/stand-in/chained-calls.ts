// A query builder such as Drizzle's makes a query of a chain of calls. Through a stand-in the first call
// returns a promise, and the second would fail with no more than "values is not a function".
import { usageError } from '../../../base/errors.js';

/** The methods that commonly come second in a chain, in Drizzle, Knex, Kysely and MongoDB's driver. */
const CHAINED_METHODS = (
  'values from where set select selectAll insert update delete returning orderBy limit ' +
  'execute exec all run find findOne insertOne updateOne sort toArray'
).split(' ');

interface Origin {
  readonly callName: string;
  report(error: Error): void;
}

const origins = /* @__PURE__ */ new WeakMap<object, Origin>();
let explainingPrototype: object | undefined;

/** Gives the promise methods that throw an explanation. `report` gets that too, as a server may catch it. */
export function explainChainedCalls<T>(promise: Promise<T>, origin: Origin): Promise<T> {
  origins.set(promise, origin);
  explainingPrototype ??= createPrototype(Object.getPrototypeOf(promise));
  return Object.setPrototypeOf(promise, explainingPrototype);
}

function createPrototype(promisePrototype: object): object {
  const prototype = Object.create(promisePrototype) as object;
  for (const method of CHAINED_METHODS) {
    const explain = function (this: object): never {
      const { callName, report } = origins.get(this)!;
      const error = usageError(
        `network.dependency(): ${callName}() returns a promise, as each call of a dependency does, so .${method}() ` +
          'cannot follow it. Wrap the driver and not the query builder, as in ' +
          "drizzle({ client: network.dependency('database', pool) }).",
        TypeError,
      );
      report(error);
      throw error;
    };
    Object.defineProperty(prototype, method, { value: explain, writable: true });
  }
  return prototype;
}
