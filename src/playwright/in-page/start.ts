// This folder is the script that runs first in each document and worker. It installs the usual fake,
// tells the test's process what the application does, and plays the server as that process says.
import { currentInstallation } from '../../installation/current.js';
import type { InstallOptions } from '../../installation/install-options.js';
import { installWith, yieldToInstall } from '../../installation/install.js';
import type { Installation } from '../../installation/installation.js';
import { Setup } from '../../installation/setup.js';
import { stepTask, type Task } from '../../network/scheduler/task.js';
import type { MessageToPage, WorkerStart } from '../wire.js';
import { isReloadSocket } from './dev-servers.js';
import { PageRequests } from './page-requests.js';
import { PageSockets } from './page-sockets.js';
import { TestProcess } from './test-process.js';
import { wrapWorker } from './worker-start.js';

/** `workers` is given where workers can be reached, and holds this very script. */
export function start(only: InstallOptions['only'], workers: WorkerStart | undefined): void {
  if (currentInstallation()) return;
  if (workers && 'Worker' in globalThis) wrapWorker(workers);

  // A shared or service worker asks the test's process about each socket, whatever `only` says.
  const isShared =
    'SharedWorkerGlobalScope' in globalThis || 'ServiceWorkerGlobalScope' in globalThis;
  const testProcess = new TestProcess(takeBatch);
  const installation = installInRealm(isShared ? undefined : only, testProcess);
  const sockets = new PageSockets(installation, testProcess);
  const requests = new PageRequests(testProcess);
  const { scheduler } = installation.network;

  function takeBatch(batch: MessageToPage[]): void {
    const wasIdle = !scheduler.next();
    const [firstTask] = batch.map(schedule);
    try {
      // The batch has arrived in a task of its own, so its first event need not wait for another.
      if (wasIdle && firstTask) scheduler.run(firstTask);
    } catch (error) {
      installation.report(error);
    }
  }

  function schedule(message: MessageToPage): Task {
    switch (message.type) {
      case 'sync':
        return scheduler.post(() => testProcess.send({ type: 'synced' }));
      case 'response':
      case 'failRequest':
      case 'useRealRequest':
        return scheduler.post(() => requests.receive(message));
      default: {
        const action = (): void => sockets.receive(message);
        const link = sockets.linkOf(message.id);
        return link ? stepTask(link.queueAtServer(action), 'script') : scheduler.post(action);
      }
    }
  }
}

function installInRealm(only: InstallOptions['only'], testProcess: TestProcess): Installation {
  const setup = new Setup({ only });
  // A page that loads ws-double itself may take over.
  yieldToInstall(setup);
  if (only === undefined) {
    setup.urlFilter = { fakes: (address, protocols) => !isReloadSocket(address, protocols) };
  } else {
    setup.events.on('realSocket', ({ href }) =>
      testProcess.send({ type: 'realSocket', url: href }),
    );
  }
  setup.events.on('realStream', (url) => testProcess.send({ type: 'realStream', url }));
  return installWith(setup);
}
