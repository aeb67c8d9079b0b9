// The parsers are the user's own, which came with socket.io-client. They are imported whole, because
// with an old one a named import would fail before `checkParsers()` could say why.
import * as engineIoParser from 'engine.io-parser';
import * as socketIoParser from 'socket.io-parser';
import { usageErrorIn } from '../../../base/errors.js';

export { engineIoParser, socketIoParser };

/** Throws if a parser is for an older revision of its protocol than Socket.IO 4 speaks. */
export function checkParsers(call: string): void {
  const parsers = [
    { name: 'socket.io-parser', revision: socketIoParser.protocol, neededRevision: 5 },
    { name: 'engine.io-parser', revision: engineIoParser.protocol, neededRevision: 4 },
  ];
  for (const { name, revision, neededRevision } of parsers) {
    if (revision >= neededRevision) continue;
    throw usageErrorIn(
      call,
      `the installed ${name} is for Socket.IO 2 or older (protocol ${revision}), and this server ` +
        'speaks Socket.IO 4. For a client of version 4, install socket.io-parser@4 and ' +
        'engine.io-parser@5. For an older client, run its real server with serveApp().',
    );
  }
}
