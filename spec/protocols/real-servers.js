// Starts a real hub and a real broker, on loopback. Each function takes the folder that conda-forge's
// package is installed in, and resolves with the server's URL and the function that stops it.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

export const LOOPBACK = '127.0.0.1';
export const START_TIMEOUT_MS = 300_000;

export async function findFreePort() {
  const server = createServer().listen(0, LOOPBACK);
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

function isListening(port) {
  const socket = connect(port, LOOPBACK);
  return once(socket, 'connect')
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy());
}

/** The processes of one server, and a temporary folder for all that they write. */
export class Processes {
  folder = mkdtempSync(join(tmpdir(), 'ws-double-server-'));
  #children = [];
  #killSignal;

  constructor(killSignal = 'SIGKILL') {
    this.#killSignal = killSignal;
    process.on('exit', this.#killAll);
    // A signal alone would end this process with no `exit` event.
    process.once('SIGTERM', () => process.exit(1));
  }

  /** Starts a program, and waits until it listens on that port. */
  async start(command, args, env, port, user = {}) {
    const child = spawn(command, args, { cwd: this.folder, env, ...user });
    this.#children.push(child);
    let output = '';
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (text) => (output += text));
    }
    await once(child, 'spawn');
    const deadline = Date.now() + START_TIMEOUT_MS / 2;
    while (!(await isListening(port))) {
      if (hasExited(child) || Date.now() > deadline) {
        throw new Error(`${command} did not start:\n${output}`);
      }
      await sleep(200);
    }
  }

  stop = async () => {
    const running = this.#children.filter((child) => !hasExited(child));
    const exits = running.map((child) => once(child, 'exit'));
    this.#killAll();
    process.off('exit', this.#killAll);
    await Promise.all(exits);
  };

  /** The servers hold nothing worth a clean shutdown. */
  #killAll = () => {
    for (const child of this.#children) child.kill(this.#killSignal);
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 5 });
  };
}

const hasExited = (child) => child.exitCode !== null || child.signalCode !== null;

export async function startAspNetHub(prefix) {
  const processes = new Processes();
  const root = join(prefix, 'lib/dotnet');
  const dotnet = join(root, 'dotnet');
  const env = {
    PATH: process.env.PATH,
    HOME: processes.folder,
    TMPDIR: processes.folder,
    DOTNET_ROOT: root,
    DOTNET_CLI_TELEMETRY_OPTOUT: '1',
    DOTNET_CLI_WORKLOAD_UPDATE_NOTIFY_DISABLE: '1',
    DOTNET_GENERATE_ASPNET_CERTIFICATE: 'false',
    DOTNET_SYSTEM_GLOBALIZATION_INVARIANT: '1',
    DOTNET_EnableDiagnostics: '0',
    DOTNET_NOLOGO: '1',
  };
  const source = join(processes.folder, 'hub');
  cpSync(join(import.meta.dirname, 'hub'), source, { recursive: true });
  // A build server would outlive the run.
  const build = ['build', source, '--output=built', '--disable-build-servers'];
  execFileSync(dotnet, build, { cwd: processes.folder, env, stdio: 'inherit' });

  const port = await findFreePort();
  const origin = `http://${LOOPBACK}:${port}`;
  await processes.start(dotnet, ['built/Hub.dll', `--urls=${origin}`], env, port);
  return { url: `${origin}/hub`, stop: processes.stop };
}

export async function startRabbitMq(prefix) {
  const processes = new Processes();
  const inFolder = (name) => join(processes.folder, name);
  const node = 'ws-double@localhost';
  const epmdPort = await findFreePort();
  const env = {
    PATH: join(prefix, 'bin') + delimiter + process.env.PATH,
    HOME: processes.folder,
    LANG: 'C.UTF-8',
    // Erlang's port mapper and its distribution port would listen on every interface.
    ERL_EPMD_ADDRESS: LOOPBACK,
    ERL_EPMD_PORT: String(epmdPort),
    ERL_AFLAGS: '-start_epmd false -kernel inet_dist_use_interface {127,0,0,1}',
    // A node that has its name from the start skips RabbitMQ's own probe of a port on every interface.
    RABBITMQ_SERVER_ADDITIONAL_ERL_ARGS: `-sname ${node} -noinput`,
    RABBITMQ_NODENAME: node,
    // With this, the start script becomes the server's process, and does not stay as its parent.
    RABBITMQ_ALLOW_INPUT: 'true',
    RABBITMQ_CONFIG_FILE: inFolder('rabbitmq.conf'),
    RABBITMQ_ENABLED_PLUGINS_FILE: inFolder('enabled_plugins'),
    RABBITMQ_MNESIA_BASE: inFolder('data'),
    RABBITMQ_LOG_BASE: inFolder('log'),
  };
  await processes.start(join(prefix, 'bin/epmd'), [], env, epmdPort);

  const port = await findFreePort();
  const settings = [
    'listeners.tcp = none',
    'stomp.listeners.tcp = none',
    `web_stomp.tcp.ip = ${LOOPBACK}`,
    `web_stomp.tcp.port = ${port}`,
  ];
  writeFileSync(env.RABBITMQ_CONFIG_FILE, `${settings.join('\n')}\n`);
  writeFileSync(env.RABBITMQ_ENABLED_PLUGINS_FILE, '[rabbitmq_web_stomp].\n');
  await processes.start(join(prefix, 'lib/rabbitmq/sbin/rabbitmq-server'), [], env, port);
  return { url: `ws://${LOOPBACK}:${port}/ws`, stop: processes.stop };
}
