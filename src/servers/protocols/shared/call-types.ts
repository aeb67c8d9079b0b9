/** A function of the test's. Its arguments are whatever the client sent, so the test types them. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type Handler = (...args: any[]) => unknown;

/** Calls of any name, with any arguments. */
export type AnyCalls = Record<string, Handler>;

/** The names in an interface of calls. */
export type NameOf<Calls> = keyof Calls & string;

/** The arguments of one call in such an interface. */
export type ArgumentsOf<Call> = Call extends (...args: infer Given) => unknown ? Given : never;
