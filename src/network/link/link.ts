// link/ is the network between an application and its server. Only a link delays or loses data.
//
// A link has two lanes. The lane to the server carries steps, which the scheduler runs. The lane to the
// application carries deliveries, which the inbox takes.
import type { Undo } from '../../base/disposer.js';
import { inMicrotask } from '../../base/microtasks.js';
import { Queue } from '../../base/queue.js';
import { Lane } from './lane.js';
import type { Delivery, Reader, Receiver, Sender } from './link-ends.js';
import { SendBuffer } from './send-buffer.js';
import { Step as StepOn, type StepHooks as StepHooksOn, type StepRunner } from './step.js';

export type Step = StepOn<Link>;
type StepHooks = StepHooksOn<Link>;

type Condition =
  /** Everything moves, and takes only the latency. */
  | 'flowing'
  /** The server does not read, so what the application sends stays in its buffer. The other lane moves. */
  | 'stalled'
  /** Nothing moves either way, and neither end is told. */
  | 'silent'
  /** Nothing more sets out for the server. What the server has sent still arrives. A cut is final. */
  | 'cut';

/** What a link needs from its network. */
export interface LinkNetwork {
  /** Milliseconds each way. */
  readonly latency: number;
  readonly scheduler: StepRunner<Link>;
}

/** What is on its way between one client and its server. */
export class Link {
  readonly buffer = new SendBuffer();
  readonly #network: LinkNetwork;
  readonly #toServer: Lane<Step>;
  readonly #toApplication: Lane<Delivery>;
  /** The steps that a stall has kept from setting out. */
  readonly #stalledSteps = new Queue<Step>();
  readonly #receiver: Receiver | undefined;
  #sender: Sender | undefined;
  #reader: Reader | undefined;
  #condition: Condition = 'flowing';
  /** How many calls of `interrupt()` are in force. While any is, the link is silent in every condition. */
  #interruptions = 0;
  #isAbandoned = false;
  #isDrainScheduled = false;

  constructor(network: LinkNetwork, receiver?: Receiver) {
    this.#network = network;
    this.#receiver = receiver;
    this.#toServer = new Lane(network.latency, (step) => {
      this.#offerToScheduler(step);
      network.scheduler.runStepsInsideTimer(this);
    });
    this.#toApplication = new Lane(network.latency, () => receiver?.onDelayedArrival());
  }

  setSender(sender: Sender): void {
    this.#sender = sender;
  }

  setReader(reader: Reader): void {
    this.#reader = reader;
  }

  // Questions about its condition.

  /** What `stall()` or `silence()` has done to the link, if `resume()` has not yet undone it. */
  get hold(): 'stalled' | 'silent' | undefined {
    const condition = this.#condition;
    return condition === 'stalled' || condition === 'silent' ? condition : undefined;
  }

  /** Whether nothing moves either way. */
  get isSilent(): boolean {
    return this.#condition === 'silent' || this.#interruptions > 0;
  }

  /** Whether the link is stalled or silent. Either way, what the application sends stays in its buffer. */
  get isHeld(): boolean {
    return this.#condition === 'stalled' || this.isSilent;
  }

  /** Whether the application's bytes cannot leave, because the link is held or the server reads slowly. */
  get isSendBufferBlocked(): boolean {
    return this.isHeld || (this.#reader?.isBehind() ?? false);
  }

  /** Whether what the server sends has to wait, for the latency or for the end of a silence. */
  get delaysDeliveries(): boolean {
    return this.#network.latency > 0 || this.isSilent;
  }

  /** Whether the application may have done something that has not reached the server yet. */
  get isServerBehind(): boolean {
    return this.isHeld || this.#toServer.inFlight > 0;
  }

  // Towards the server.

  /**
   * Sends `size` bytes of the application's. Once they have all arrived, `action` runs as a step of the
   * server's. A stall holds that step, and a cut loses it.
   */
  send(size: number, action?: () => unknown, hooks?: StepHooks, content?: object): void {
    this.buffer.add(size);
    if (size > 0) this.#scheduleDrain();
    if (!action) return;
    const position = this.buffer.positionOfLast(size);
    const step = new StepOn<Link>(this, action, { hooks, position, content });
    if (this.#condition === 'cut' || this.#isAbandoned) step.lose();
    else this.#setOutUnlessStalled(step);
  }

  /** Sends the request that opens a channel. The request takes the latency, but passes a stall. */
  sendRequest(action: () => unknown): Step {
    const step = new StepOn<Link>(this, action);
    this.#setOut(step);
    return step;
  }

  /** Adds a step that comes after all that the application has sent. A cut does not lose this step. */
  queueBehindSent(action: () => unknown, hooks?: StepHooks, content?: object): Step {
    if (!this.isServerBehind) return this.queueAtServer(action, hooks);
    const step = new StepOn<Link>(this, action, { hooks, content });
    this.#setOutUnlessStalled(step);
    return step;
  }

  /** Adds a step that begins at the server's end, and so takes no latency. Only silence holds it. */
  queueAtServer(action: () => unknown, hooks?: StepHooks): Step {
    const step = new StepOn<Link>(this, action, { hooks });
    this.#toServer.arrived.push(step);
    this.#offerToScheduler(step);
    return step;
  }

  /** The oldest step that has arrived and has not run. A silent link has none. */
  get nextStep(): Step | undefined {
    return this.isSilent ? undefined : this.#toServer.arrived.firstThat((step) => step.isPending);
  }

  /** The next step, if the server reads a stream and so takes it together with the one that has just run. */
  stepAfter(previous: Step): Step | undefined {
    if (!this.#reader?.isStream || !previous.position) return undefined;
    const next = this.nextStep;
    return next?.position ? next : undefined;
  }

  /** Empties the send buffer, unless it is blocked. */
  drain(): void {
    if (!this.isSendBufferBlocked) this.#letBytesLeave(() => this.buffer.drain());
  }

  #setOutUnlessStalled(step: Step): void {
    // A step never overtakes those that an earlier stall still holds.
    const mustWait = this.#condition === 'stalled' || this.#stalledSteps.size > 0;
    if (mustWait) this.#stalledSteps.push(step);
    else this.#setOut(step);
  }

  #setOut(step: Step): void {
    const hasArrived = this.#toServer.send(step);
    if (hasArrived) this.#offerToScheduler(step);
  }

  #offerToScheduler(step: Step): void {
    step.hooks?.onArrival?.(step);
    this.#network.scheduler.offerStep(step);
  }

  /** As in a browser, `bufferedAmount` stays up until the code that called `send()` has returned. */
  #scheduleDrain(): void {
    if (this.#isDrainScheduled) return;
    this.#isDrainScheduled = true;
    inMicrotask(() => {
      this.#isDrainScheduled = false;
      this.drain();
    });
  }

  /** Makes a change to the buffer, and tells the sender how many bytes have left by it. */
  #letBytesLeave(changeBuffer: () => void): void {
    const waitingBefore = this.buffer.waiting;
    changeBuffer();
    this.#sender?.settled?.(false, waitingBefore - this.buffer.waiting);
  }

  // Towards the application.

  sendToApplication(delivery: Delivery): void {
    this.#toApplication.send(delivery);
  }

  /** How many deliveries can be taken now. */
  get deliverable(): number {
    return this.isSilent ? 0 : this.#toApplication.arrived.size;
  }

  get nextDelivery(): Delivery | undefined {
    return this.isSilent ? undefined : this.#toApplication.arrived.at(0);
  }

  /** All that is on its way to the application. */
  get deliveries(): Delivery[] {
    return this.#toApplication.list();
  }

  takeDelivery(): Delivery | undefined {
    return this.isSilent ? undefined : this.#toApplication.arrived.shift();
  }

  /** Has all that is in flight to the application arrive now. */
  skipLatency(): void {
    this.#toApplication.skipLatency();
  }

  // Holding traffic, and letting it go.

  stall(): void {
    if (this.#condition === 'flowing') this.#changeCondition(() => this.#beginStall());
  }

  silence(): void {
    this.#setConditionUnlessCut('silent');
  }

  resume(): void {
    this.#setConditionUnlessCut('flowing');
  }

  /** Lets so many of the held bytes through. The link is stalled afterwards, even if it was silent. */
  letThrough(bytes: number): void {
    if (!this.hold) return;
    this.#changeCondition(() => {
      if (this.#condition === 'silent') this.#beginStall();
      this.#letBytesLeave(() => this.buffer.letThrough(bytes));
      const stalled = this.#stalledSteps;
      while (stalled.size > 0 && this.#hasLeftBuffer(stalled.at(0)!)) {
        this.#setOut(stalled.shift()!);
      }
    });
  }

  /** Makes the link silent until the undo. Unlike `silence()`, this is not ended by `resume()`. */
  interrupt(): Undo {
    this.#changeCondition(() => this.#interruptions++);
    return () => {
      // A cut has ended every interruption already.
      if (this.#interruptions > 0) this.#changeCondition(() => this.#interruptions--);
    };
  }

  #hasLeftBuffer({ position }: Step): boolean {
    return !position || this.buffer.hasLeft(position);
  }

  /** What was sent a moment ago still counts in `bufferedAmount`, so the stall takes it back and holds it. */
  #beginStall(): void {
    this.#condition = 'stalled';
    const takenBack = this.#toServer.remove(
      (step) => isUnheardData(step) && this.buffer.holdsBytesBefore(step.position!),
    );
    const alreadyStalled = this.#stalledSteps.remove(() => true);
    for (const step of takenBack) this.#stalledSteps.push(step.withdraw());
    for (const step of alreadyStalled) this.#stalledSteps.push(step);
  }

  #setConditionUnlessCut(condition: Condition): void {
    if (this.#condition === 'cut') return;
    this.#changeCondition(() => {
      this.#condition = condition;
    });
  }

  /** Makes the change, tells both ends of it, and sets going whatever can move now. */
  #changeCondition(change: () => unknown): void {
    const wasHeld = this.isHeld;
    const wasSilent = this.isSilent;
    change();
    if (wasHeld !== this.isHeld) this.#sender?.held?.(this.isHeld);

    const hasSilenceEnded = wasSilent && !this.isSilent;
    if (hasSilenceEnded) {
      // The scheduler's rule "silent links wait": it has passed over these steps meanwhile.
      for (const step of this.#toServer.arrived.list()) this.#offerToScheduler(step);
    }
    if (!this.isHeld) {
      while (this.#stalledSteps.size > 0) this.#setOut(this.#stalledSteps.shift()!);
      if (wasHeld) this.drain();
    }
    if (hasSilenceEnded) this.#receiver?.onSilenceEnd();
  }

  // Ending, and losing traffic.

  /** Takes no more for the server. What the link holds is lost, and what has set out still arrives. */
  cut(): void {
    if (this.isHeld) this.#loseHeldData();
    if (this.isSilent) this.loseDeliveries();
    this.#changeCondition(() => {
      this.#condition = 'cut';
      this.#interruptions = 0;
    });
  }

  /** The application's end has gone. The condition stays, so the server hears only once the link moves. */
  abandon(): void {
    this.#isAbandoned = true;
    if (this.isHeld) this.#loseHeldData();
    this.loseDeliveries();
  }

  /** The connection has closed. A close frame travels behind the data, so a clean close loses none. */
  close(wasClean: boolean): void {
    if (this.#condition === 'stalled') {
      if (wasClean) this.resume();
      else this.cut();
    }
    if (!this.isHeld) this.#letBytesLeave(() => this.buffer.drain());
  }

  /** Loses all that the application has sent and the server has not heard. */
  loseSent(): void {
    const underWay = this.#toServer.remove(isUnheardData);
    const stalled = this.#stalledSteps.remove(isUnheardData);
    for (const step of [...underWay, ...stalled]) step.lose();
  }

  loseDeliveries(): void {
    this.#toApplication.clear();
  }

  /** Forgets all that the link carries, and leaves no timer. */
  clear(): void {
    this.#toServer.clear();
    this.#toApplication.clear();
    this.#stalledSteps.clear();
  }

  /** A silent link holds even what has set out. A stalled one holds only what has not. */
  #loseHeldData(): void {
    if (this.isSilent) {
      this.loseSent();
    } else {
      for (const step of this.#stalledSteps.remove(isUnheardData)) step.lose();
    }
    this.buffer.strand();
    this.#sender?.settled?.(true, 0);
  }
}

/** Whether the step brings something that the application sent, and has not run yet. */
function isUnheardData(step: Step): boolean {
  return step.position !== undefined && step.isPending;
}
