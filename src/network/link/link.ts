import { inMicrotask } from '../../base/microtasks.js';
import { Queue } from '../../base/queue.js';
import { Lane } from './lane.js';
import type { Delivery, Reader, Receiver, Sender, StepRunner } from './link-ends.js';
import { SendBuffer } from './send-buffer.js';
import { Step as AnyStep, type StepHooks as AnyHooks } from './step.js';

export type Step = AnyStep<Link>;
type StepHooks = AnyHooks<Link>;

/**
 * `stalled`: the server does not read. `silent`: nothing moves either way. `cut`: nothing more
 * reaches the server, and what it has sent still arrives.
 */
type Condition = 'flowing' | 'stalled' | 'silent' | 'cut';

/** What a link needs from its network. */
export interface LinkNetwork {
  /** Milliseconds each way. */
  readonly latency: number;
  readonly scheduler: StepRunner<Link>;
}

/** The network between an application and its server. It alone holds things up, or loses them. */
export class Link {
  readonly buffer = new SendBuffer();
  readonly #network: LinkNetwork;
  readonly #up: Lane<Step>;
  readonly #down: Lane<Delivery>;
  /** What a stall has kept from setting out. */
  readonly #stalled = new Queue<Step>();
  #sender: Sender | undefined;
  #reader: Reader | undefined;
  readonly #receiver: Receiver | undefined;
  #condition: Condition = 'flowing';
  #interruptions = 0;
  #isAbandoned = false;
  #willDrain = false;

  constructor(network: LinkNetwork, receiver?: Receiver) {
    this.#network = network;
    this.#receiver = receiver;
    this.#up = new Lane(network.latency, (step) => {
      this.#announce(step);
      network.scheduler.runStepsInsideTimer(this);
    });
    this.#down = new Lane(network.latency, () => this.#receiver?.landed());
  }

  setSender(sender: Sender): void {
    this.#sender = sender;
  }

  setReader(reader: Reader): void {
    this.#reader = reader;
  }

  /** What `stall()` or `silence()` has done to it, if anything. */
  get hold(): 'stalled' | 'silent' | undefined {
    const condition = this.#condition;
    return condition === 'stalled' || condition === 'silent' ? condition : undefined;
  }

  get isSilent(): boolean {
    return this.#condition === 'silent' || this.#interruptions > 0;
  }

  /** Whether the application's bytes stay in its buffer. */
  get isHeld(): boolean {
    return this.#condition === 'stalled' || this.isSilent;
  }

  /** Whether they stay there for that reason, or for a slow reader. */
  get isSendBufferBlocked(): boolean {
    return this.isHeld || !!this.#reader?.isBehind();
  }

  /** Whether what the server sends has to wait. */
  get delaysDeliveries(): boolean {
    return this.#network.latency > 0 || this.isSilent;
  }

  /** Whether the server may have yet to hear what the application has done. */
  get isServerBehind(): boolean {
    return this.isHeld || this.#up.inFlight > 0;
  }

  // Towards the server.

  /** Sends so many bytes. `hear` is the server's step once they have all arrived. */
  send(size: number, hear?: () => unknown, hooks?: StepHooks, content?: object): void {
    this.buffer.add(size);
    if (!this.#willDrain && size > 0) this.#drainSoon();
    if (!hear) return;
    const step = new AnyStep<Link>(this, hear, hooks, this.buffer.positionOfLast(size), content);
    if (this.#condition === 'cut' || this.#isAbandoned) step.lose();
    else this.#queue(step);
  }

  /** A step that comes after all that was sent, and that no drop loses. */
  queueBehindSent(run: () => unknown, hooks?: StepHooks, content?: object): Step {
    if (!this.isServerBehind) return this.queueAtServer(run, hooks);
    const step = new AnyStep<Link>(this, run, hooks, undefined, content);
    this.#queue(step);
    return step;
  }

  /** The opening request: it takes its time, and passes a stall. */
  sendRequest(run: () => unknown): Step {
    const step = new AnyStep<Link>(this, run);
    this.#setOut(step);
    return step;
  }

  /** A step that begins at the server's end. Only silence holds it. */
  queueAtServer(run: () => unknown, hooks?: StepHooks): Step {
    const step = new AnyStep<Link>(this, run, hooks);
    this.#up.arrived.push(step);
    this.#announce(step);
    return step;
  }

  get nextStep(): Step | undefined {
    return this.isSilent ? undefined : this.#up.arrived.firstThat(isPending);
  }

  /** The next step, if the server reads it together with this one. */
  stepAfter({ position }: Step): Step | undefined {
    const next = this.#reader?.isStream && position !== undefined ? this.nextStep : undefined;
    return next?.position === undefined ? undefined : next;
  }

  /** The bytes leave, unless they are held. */
  drain(): void {
    if (!this.isSendBufferBlocked) this.#settle(() => this.buffer.drain());
  }

  // Towards the application.

  deliver(delivery: Delivery): void {
    this.#down.send(delivery);
  }

  /** How many deliveries can be taken now. */
  get deliverable(): number {
    return this.isSilent ? 0 : this.#down.arrived.size;
  }

  get nextDelivery(): Delivery | undefined {
    return this.isSilent ? undefined : this.#down.arrived.at(0);
  }

  /** All that is on its way to the application. */
  get deliveries(): Delivery[] {
    return this.#down.list();
  }

  takeDelivery(): Delivery | undefined {
    return this.isSilent ? undefined : this.#down.arrived.shift();
  }

  // Its condition.

  stall(): void {
    if (this.#condition !== 'flowing') return;
    this.#change(() => this.#beginStall());
  }

  silence(): void {
    if (this.#condition !== 'cut') this.#change(() => (this.#condition = 'silent'));
  }

  resume(): void {
    if (this.#condition !== 'cut') this.#change(() => (this.#condition = 'flowing'));
  }

  /** Lets so many of the held bytes through, and is stalled from then on. */
  letThrough(bytes: number): void {
    if (this.#condition !== 'stalled' && this.#condition !== 'silent') return;
    this.#change(() => {
      if (this.#condition === 'silent') this.#beginStall();
      this.#settle(() => this.buffer.letThrough(bytes));
      const stalled = this.#stalled;
      while (stalled.size > 0 && this.#hasLeft(stalled.at(0)!)) {
        this.#setOut(stalled.shift()!);
      }
    });
  }

  /** Silence from outside, which `resume()` does not end. Returns what does. */
  interrupt(): () => void {
    this.#change(() => this.#interruptions++);
    return () => {
      if (this.#interruptions > 0) this.#change(() => this.#interruptions--);
    };
  }

  /** Takes no more for the server. What it holds is lost; what has set out still arrives. */
  cut(): void {
    if (this.isHeld) this.#strand();
    if (this.isSilent) this.loseDeliveries();
    this.#change(() => {
      this.#condition = 'cut';
      this.#interruptions = 0;
    });
  }

  /** Loses what the application has sent, and the server has not heard. */
  loseSent(): void {
    for (const step of [...this.#up.remove(isSent), ...this.#stalled.remove(isSent)]) step.lose();
  }

  loseDeliveries(): void {
    this.#down.clear();
  }

  /** The application's end has gone, and the server is not to know before the link moves. */
  abandon(): void {
    this.#isAbandoned = true;
    if (this.isHeld) this.#strand();
    this.loseDeliveries();
  }

  /** The connection has closed. A close frame goes after the data, so a clean close strands none. */
  close(wasClean: boolean): void {
    if (this.#condition === 'stalled') {
      if (wasClean) this.resume();
      else this.cut();
    }
    if (!this.isHeld) this.#settle(() => this.buffer.drain());
  }

  /** What is in flight to the application arrives now. */
  skipLatency(): void {
    this.#down.land();
  }

  /** Forgets all that it has, and leaves no timer. */
  clear(): void {
    this.#up.clear();
    this.#down.clear();
    this.#stalled.clear();
  }

  #hasLeft({ position }: Step): boolean {
    return position === undefined || this.buffer.hasLeft(position);
  }

  #queue(step: Step): void {
    if (this.#condition === 'stalled' || this.#stalled.size > 0) this.#stalled.push(step);
    else this.#setOut(step);
  }

  #setOut(step: Step): void {
    if (this.#up.send(step)) this.#announce(step);
  }

  #announce(step: Step): void {
    step.hooks?.onArrival?.(step);
    this.#network.scheduler.offerStep(step);
  }

  /** What was sent a moment ago is still in `bufferedAmount`, so it is held too. */
  #beginStall(): void {
    this.#condition = 'stalled';
    const recalled = this.#up.remove(
      (step) => isSent(step) && this.buffer.holdsBytesBefore(step.position!),
    );
    const later = this.#stalled.remove(() => true);
    for (const step of recalled) {
      this.#stalled.push(
        new AnyStep<Link>(this, step.take()!, step.hooks, step.position, step.content),
      );
    }
    for (const step of later) this.#stalled.push(step);
  }

  /** Changes the condition, and sets going whatever can move after that. */
  #change(change: () => unknown): void {
    const { isHeld, isSilent } = this;
    change();
    if (isHeld !== this.isHeld) this.#sender?.held?.(this.isHeld);
    const isReleased = isSilent && !this.isSilent;
    if (isReleased) {
      const { arrived } = this.#up;
      for (let at = 0; at < arrived.size; at++) this.#announce(arrived.at(at)!);
    }
    if (!this.isHeld) {
      while (this.#stalled.size > 0) this.#setOut(this.#stalled.shift()!);
      if (isHeld) this.drain();
    }
    if (isReleased) this.#receiver?.released();
  }

  #strand(): void {
    if (this.isSilent) this.loseSent();
    else for (const step of this.#stalled.remove(isSent)) step.lose();
    this.buffer.strand();
    this.#sender?.settled?.(true, 0);
  }

  #settle(move: () => void): void {
    const { waiting } = this.buffer;
    move();
    this.#sender?.settled?.(false, waiting - this.buffer.waiting);
  }

  #drainSoon(): void {
    this.#willDrain = true;
    inMicrotask(() => {
      this.#willDrain = false;
      this.drain();
    });
  }
}

const isPending = (step: Step): boolean => step.isPending;
const isSent = (step: Step): boolean => step.position !== undefined && step.isPending;
