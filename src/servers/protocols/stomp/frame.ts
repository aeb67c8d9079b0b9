// What reading and writing STOMP frames have in common.
// https://stomp.github.io/stomp-specification-1.2.html#Augmented_BNF

export type Version = '1.0' | '1.1' | '1.2';

export type FrameHeaders = Record<string, string>;

/** A frame that a client sent. */
export interface StompFrame {
  /** The headers, unescaped. */
  headers: FrameHeaders;
  /** Text, or bytes if it came in a binary message and its `content-type` does not say text. */
  body: string | Uint8Array;
}

export interface ClientFrame extends StompFrame {
  command: string;
}

/** The characters that a header cannot hold, and what stands for each. */
export const ESCAPES: Record<string, string> = {
  '\\': '\\\\',
  '\n': '\\n',
  '\r': '\\r',
  ':': '\\c',
};

export function isConnect(command: string): boolean {
  return command === 'CONNECT' || command === 'STOMP';
}

export function isAcknowledgement(command: string): command is 'ACK' | 'NACK' {
  return command === 'ACK' || command === 'NACK';
}

/** The message that an ACK or NACK names. Before version 1.2, the header was `message-id`. */
export function acknowledgedId(headers: FrameHeaders): string {
  return headers.id ?? headers['message-id']!;
}
