// Runs npm scripts two at a time, longest first, and prints each one's output whole when it ends.
import { spawn } from 'node:child_process';
import { once } from 'node:events';

const AT_ONCE = 2;
const waiting = process.argv.slice(2);
const outcomes = [];

async function work() {
  for (let name = waiting.shift(); name; name = waiting.shift()) {
    const start = Date.now();
    const child = spawn(`npm run --silent ${name}`, {
      shell: true,
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    const chunks = [];
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (chunk) => chunks.push(chunk));
    }
    const [status] = await once(child, 'close');
    const verdict = `${status === 0 ? 'Passed' : 'FAILED'}: ${name} (${Math.round((Date.now() - start) / 1000)} s)`;
    console.log(`${Buffer.concat(chunks)}\n${verdict}\n`);
    outcomes.push({ verdict, passed: status === 0 });
  }
}

await Promise.all(Array.from({ length: AT_ONCE }, work));
const failed = outcomes.filter(({ passed }) => !passed).length;
console.log(outcomes.map(({ verdict }) => verdict).join('\n'));
console.log(`Suites: ${outcomes.length - failed} passed, ${failed} failed`);
process.exitCode = failed > 0 || outcomes.length === 0 ? 1 : 0;
