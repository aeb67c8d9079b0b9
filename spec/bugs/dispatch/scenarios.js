// What people do with the board, and what they expect of it. Dana dispatches; Ana and Ben deliver.
import assert from 'node:assert/strict';

const RECOVERY_MS = 120_000;
const KINDS_THAT_BREAK_NO_CONNECTION = ['hidden', 'idle', 'skew', 'random'];

/** A job is posted, and a courier takes another from the claim to the door. */
export async function delivery(network, office) {
  const dana = office.openBoard('dana');
  const ana = office.openBoard('ana');
  await network.run(3000);
  const commands = [dana.post('Documents')];
  await network.run(3000);
  commands.push(ana.claim('Flowers'));
  const notes = ['picked up', 'on the way', 'delivered'];
  for (const note of notes) {
    await network.run(1000);
    await network.runUpTo(2000);
    commands.push(ana.report('Flowers', note));
  }
  await network.run(2000);
  await network.heal(RECOVERY_MS);

  const jobs = office.store.jobsIn('north');
  assert.deepEqual(titlesOf(jobs), ['Flowers', 'Keys', 'Documents']);
  assert.deepEqual(jobs[0].progress, notes);
  for (const { status } of commands) assert.equal(status, 'done');
  await assertBoardsAreLive(network, office, [dana, ana]);
}

/** Two couriers want the same job. One gets it, and each is told the truth. */
export async function contestedClaim(network, office) {
  const boards = ['dana', 'ana', 'ben'].map((user) => office.openBoard(user));
  const [, ana, ben] = boards;
  await network.run(3000);
  const claims = { ana: ana.claim('Keys') };
  await network.runUpTo(1000);
  claims.ben = ben.claim('Keys');
  await network.run(3000);
  await network.heal(RECOVERY_MS);

  const { courier } = office.store.jobsIn('north').find((job) => job.id === 'Keys');
  assert.notEqual(courier, null, 'Nobody got the job.');
  for (const [user, { status }] of Object.entries(claims)) {
    assert.equal(status, user === courier ? 'done' : 'refused');
  }
  await assertBoardsAreLive(network, office, boards);
}

/** Jobs come and go quickly, while one courier watches and another comes over from the south. */
export async function rushHour(network, office) {
  const dana = office.openBoard('dana');
  const ana = office.openBoard('ana');
  const ben = office.openBoard('ben', 'south');
  await network.run(2000);
  dana.cancel('Keys');
  const titles = ['Books', 'Paint', 'Shoes', 'Lamp', 'Tea', 'Maps'];
  for (const title of titles) {
    dana.post(title);
    if (title === 'Lamp') {
      await network.runUpTo(2000);
      ben.switchTo('north');
    }
    await network.run(2000);
  }
  await network.heal(RECOVERY_MS);

  assert.deepEqual(titlesOf(office.store.jobsIn('north')), ['Flowers', ...titles]);
  await assertBoardsAreLive(network, office, [dana, ana, ben]);
}

/** A courier signs out at any moment, and is then gone for good. */
export async function endOfShift(network, office) {
  const dana = office.openBoard('dana');
  const ana = office.openBoard('ana');
  await network.runUpTo(10_000);
  ana.signOut();
  await network.run(2000);
  await network.heal(RECOVERY_MS);

  assert.equal(office.connectionsOf('ana').length, 0, 'Ana is connected after signing out.');
  await assertBoardsAreLive(network, office, [dana]);
}

/** Nothing happens for ten minutes. The boards stay live, and show no banner without a cause. */
export async function quietShift(network, office) {
  const boards = [office.openBoard('dana'), office.openBoard('ana')];
  await network.run(600_000);
  await network.heal(RECOVERY_MS);

  if (network.faults().every(({ kind }) => KINDS_THAT_BREAK_NO_CONNECTION.includes(kind))) {
    for (const { user, interruptions } of boards) {
      assert.equal(interruptions, 0, `The board of ${user} lost a healthy connection.`);
    }
  }
  await assertBoardsAreLive(network, office, boards);
}

/** Has the first board post one more job, and checks that every board shows the truth. */
async function assertBoardsAreLive(network, office, boards) {
  const lastPost = boards[0].post('Last parcel');
  await network.heal(5000);
  assert.equal(lastPost.status, 'done');

  const users = boards.map((board) => board.user).sort();
  for (const board of boards) {
    assert.ok(board.isConnected, `The board of ${board.user} is not connected.`);
    assert.deepEqual(board.jobs, office.store.jobsIn(board.zone));
    assert.deepEqual(board.onDuty, users);
    assert.equal(office.connectionsOf(board.user).length, 1, `Connections of ${board.user}.`);
  }
}

function titlesOf(jobs) {
  return jobs.map((job) => job.title);
}
