import type { StompSubscription } from './types.js';

interface Delivery {
  /** What an ACK or NACK names the message by. */
  readonly id: string;
  readonly subscription: StompSubscription;
}

/** The messages that one client was given, and is still to ACK or NACK, oldest first. */
export class Unacknowledged {
  #deliveries: Delivery[] = [];

  add(id: string, subscription: StompSubscription): void {
    this.#deliveries.push({ id, subscription });
  }

  has(id: string): boolean {
    return this.#deliveries.some((each) => each.id === id);
  }

  /** In the ack mode `client`, an answer also stands for the subscription's earlier messages. */
  settle(id: string): void {
    const index = this.#deliveries.findIndex((each) => each.id === id);
    if (index < 0) return;
    const { subscription } = this.#deliveries.splice(index, 1)[0]!;
    if (subscription.headers.ack !== 'client' || index === 0) return;
    this.#deliveries = this.#deliveries.filter(
      (each, position) => position >= index || each.subscription !== subscription,
    );
  }

  /** Forgets the messages of a subscription that has ended. */
  forget(subscription: StompSubscription): void {
    this.#deliveries = this.#deliveries.filter((each) => each.subscription !== subscription);
  }
}
