import { useEffect, useState } from 'react';

export function usePrice(url) {
  const [price, setPrice] = useState(null);

  useEffect(() => {
    let socket;
    let retry;
    function connect() {
      socket = new WebSocket(url);
      socket.onmessage = ({ data }) => setPrice(JSON.parse(data).price);
      socket.onclose = () => {
        setPrice(null);
        retry = setTimeout(connect, 3000);
      };
    }
    connect();
    return () => {
      clearTimeout(retry);
      socket.onclose = null;
      socket.close();
    };
  }, [url]);

  return price;
}
