// What a run does about each type of async resource that Node's own native code makes.

/** Requests about files and names. Each calls back once. */
const REQUEST = /^(FSREQ|FILEHANDLECLOSEREQ|GETADDRINFOREQ|GETNAMEINFOREQ|QUERYWRAP)/;

/** The jobs of the crypto module, such as `PBKDF2REQUEST`. */
const CRYPTO_JOB = /^(?!HTTP)\w+REQUEST$/;

/** Resources that may take any time, so that a run cannot wait for them, with their names in a warning. */
const UNCONTROLLED: Record<string, string> = {
  WORKER: 'a worker',
  PROCESSWRAP: 'another process',
  TCPWRAP: 'a real TCP socket',
  UDPWRAP: 'a real UDP socket',
  PIPECONNECTWRAP: 'a real Unix socket',
  FSEVENTWRAP: 'a file watcher',
  STATWATCHER: 'a file watcher',
};

/** Resources that start nothing by themselves, or whose work shows in another resource or in a watched call. */
const PASSIVE = new Set([
  'BLOBREADER',
  'DIRHANDLE',
  'DNSCHANNEL',
  'ELDHISTOGRAM',
  'FILEHANDLE',
  'HTTP2PING',
  'HTTP2SESSION',
  'HTTP2SETTINGS',
  'HTTP2STREAM',
  'HTTPCLIENTREQUEST',
  'HTTPINCOMINGMESSAGE',
  'JSSTREAM',
  'LOCKS',
  'MESSAGEPORT',
  'PIPESERVERWRAP',
  'PIPEWRAP',
  'SHUTDOWNWRAP',
  'SIGINTWATCHDOG',
  'SIGNALWRAP',
  'STREAMPIPE',
  'TCPCONNECTWRAP',
  'TCPSERVERWRAP',
  'TLSWRAP',
  'TTYWRAP',
  'UDPSENDWRAP',
  'WRITEWRAP',
]);

export type Treatment = 'request' | 'crypto job' | 'zlib stream' | 'passive' | 'uncontrolled';

/** A type that is not listed here is `uncontrolled`, so that a new one of Node's is never passed in silence. */
export function treatmentOf(type: string): Treatment {
  if (PASSIVE.has(type)) return 'passive';
  if (REQUEST.test(type)) return 'request';
  if (CRYPTO_JOB.test(type)) return 'crypto job';
  return type === 'ZLIB' ? 'zlib stream' : 'uncontrolled';
}

/** Names a resource in a warning. */
export function describeType(type: string): string {
  return Object.hasOwn(UNCONTROLLED, type)
    ? UNCONTROLLED[type]!
    : `an async resource of the unknown type '${type}'`;
}
