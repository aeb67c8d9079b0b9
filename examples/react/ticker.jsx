import { useMemo, useSyncExternalStore } from 'react';
import { createFeedStore } from './feed-store.js';

function useFeed(url) {
  const store = useMemo(() => createFeedStore(url), [url]);
  return [useSyncExternalStore(store.subscribe, store.getState), store.send];
}

export function Ticker({ url }) {
  const [{ online, price, alerts }, send] = useFeed(url);
  return (
    <section>
      <output>{online ? `Price: ${price ?? 'none yet'}` : 'Offline'}</output>
      <button onClick={() => send({ type: 'refresh' })}>Refresh</button>
      <ul>
        {alerts.map((text, index) => (
          <li key={index}>{text}</li>
        ))}
      </ul>
    </section>
  );
}
