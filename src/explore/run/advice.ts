/** The mistakes that the runs have shown in a scenario, and that would let it pass falsely. Each is told once. */
export class Advice {
  readonly texts = new Set<string>();
  readonly #triesFaults: boolean;

  constructor({ triesFaults }: { triesFaults: boolean }) {
    this.#triesFaults = triesFaults;
  }

  noteHandshakeUnderBareAwait(): void {
    if (!this.#triesFaults) return;
    this.texts.add(
      'a handshake happened while the scenario awaited a promise directly, so no fault was tried during it. ' +
        'To try faults there, write await network.run(promise), such as network.run(client.connect()). ' +
        'If you want none, write await network.heal(promise).',
    );
  }

  noteFalseCheck(): void {
    this.texts.add(
      'a check of network.always() returned false, which fails nothing. A check must throw to fail, so use expect() or assert() in it.',
    );
  }
}
