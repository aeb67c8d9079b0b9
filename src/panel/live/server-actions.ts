// What the panel's buttons do as the server. Each makes the call that a test would make by hand.
import type { Connection } from '../../network/connection/connection.js';
import type { FakeWebSocket } from '../../network/connection/public-types.js';

export interface ServerAction {
  readonly label: string;
  isPossible(connection: Connection): boolean;
  perform(socket: FakeWebSocket): void;
}

const FORBIDDEN = 403;
const NORMAL_CLOSURE = 1000;

export const SERVER_ACTIONS: readonly ServerAction[] = [
  {
    label: 'Accept',
    isPossible: awaitsHandshake,
    perform: (socket) => socket.openHandshake().respond(),
  },
  {
    label: 'Refuse',
    isPossible: awaitsHandshake,
    perform: (socket) => socket.openHandshake().fail(FORBIDDEN),
  },
  {
    label: 'Close',
    isPossible: ({ canReceive, closeHandshake, isFinished }) =>
      (canReceive || closeHandshake !== null) && !isFinished,
    perform: closeOrAnswerClose,
  },
  {
    label: 'Drop',
    isPossible: ({ closed }) => !closed,
    perform: (socket) => socket.drop(),
  },
  {
    label: 'Silence',
    isPossible: ({ closed, link }) => !closed && !link.isSilent,
    perform: (socket) => socket.silence(),
  },
  {
    label: 'Resume',
    isPossible: ({ closed, link }) => !closed && link.isHeld,
    perform: (socket) => socket.resume(),
  },
];

function awaitsHandshake({ response, closeHandshake }: Connection): boolean {
  return !response && !closeHandshake;
}

function closeOrAnswerClose(socket: FakeWebSocket): void {
  const closeInProgress = socket.closeHandshake();
  if (closeInProgress) closeInProgress.respond();
  else socket.emitClose(NORMAL_CLOSURE);
}
