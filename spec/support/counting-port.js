/** A loopback port that counts who dials it, and hangs up. In a browser, Karma's configuration keeps it. */
export async function countingPort() {
  const hosts = globalThis.__karma__?.config.settings.realHosts;
  if (hosts) {
    const count = async () => (await fetch(`http://${hosts.counter}/`)).json();
    return { host: hosts.counted, count, stop() {} };
  }
  let count = 0;
  const server = process.getBuiltinModule('node:net').createServer((socket) => {
    count++;
    socket.destroy();
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  return {
    host: `127.0.0.1:${server.address().port}`,
    count: async () => count,
    stop: () => new Promise((resolve) => server.close(resolve)),
  };
}
