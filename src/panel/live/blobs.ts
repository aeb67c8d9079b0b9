import { isBlob, readBlob } from '../../base/bytes.js';
import type { Connection } from '../../network/connection/connection.js';
import type { TranscriptEntry } from '../../network/connection/public-types.js';

export function hasBlob(entry: TranscriptEntry): entry is TranscriptEntry & { data: Blob } {
  return 'data' in entry && isBlob(entry.data);
}

/** The entry with bytes in place of its Blob. A Blob that cannot be read stays, and shows as its size. */
export function withBlobRead(
  connection: Connection,
  entry: TranscriptEntry & { data: Blob },
): Promise<TranscriptEntry> {
  return readBlob(entry.data, connection.network.global).then(
    (data) => ({ ...entry, data }),
    () => entry,
  );
}
