import { Deserializer, Serializer } from "node:v8";
import { ForkdmftError } from "../errors.js";
import type { Mpi, Transfer } from "./library.js";

/** MPI counts bytes in a 32-bit integer. */
const LARGEST_MESSAGE = 2 ** 31 - 1;
/** The pause between polls is this share of the time since the last message, within bounds. */
const PAUSE = { share: 1 / 32, shortestMs: 1, longestMs: 25 };
/** MPI moves a long message piece by piece, and only while it is being called. */
const TESTS_PER_POLL = 16;

/** The same structured clone that a worker thread would get. */
function encode(message: unknown): Uint8Array {
  const serializer = new Serializer();
  serializer.writeHeader();
  serializer.writeValue(message);
  const bytes = serializer.releaseBuffer();
  if (bytes.length <= LARGEST_MESSAGE) return bytes;
  const remedy = "Lower the accuracy or the bond dimension, or run on one rank with threads";
  throw new ForkdmftError(`A message between MPI ranks is over the limit of 2 GB. ${remedy}.`);
}

function decode(bytes: Uint8Array): unknown {
  const deserializer = new Deserializer(bytes);
  deserializer.readHeader();
  return deserializer.readValue();
}

/**
 * Messages to and from other ranks, in the order in which each sent them. A blocking MPI call would
 * spin on a core that a worker thread needs, so a timer polls instead.
 */
export class Mailbox<Incoming, Outgoing> {
  private sending: Transfer[] = [];
  private receiving: { source: number; transfer: Transfer }[] = [];
  private lastActive = performance.now();
  private timer: NodeJS.Timeout | undefined;
  private keepsAlive = true;
  private isClosed = false;

  constructor(
    private readonly mpi: Mpi,
    private readonly onMessage: (message: Incoming, source: number) => void,
  ) {
    this.schedule();
  }

  get isSending(): boolean {
    return this.sending.length > 0;
  }

  send(rank: number, message: Outgoing): void {
    this.sending.push(this.mpi.send(rank, encode(message)));
    this.lastActive = performance.now();
    this.schedule();
  }

  /** Whether waiting for messages keeps the process running. */
  keepAlive(keepsAlive: boolean): void {
    this.keepsAlive = keepsAlive;
    this.schedule();
  }

  /** Polls without the event loop until `isDone`, and returns false if time runs out first. */
  blockUntil(isDone: () => boolean, milliseconds: number): boolean {
    const deadline = performance.now() + milliseconds;
    const sleeper = new Int32Array(new SharedArrayBuffer(4));
    for (this.poll(); !isDone(); this.poll()) {
      if (performance.now() > deadline) return false;
      Atomics.wait(sleeper, 0, 0, this.pause());
    }
    return true;
  }

  close(): void {
    this.isClosed = true;
    clearTimeout(this.timer);
  }

  private pause(): number {
    const wanted = PAUSE.share * (performance.now() - this.lastActive);
    const isMoving = this.receiving.length > 0;
    return isMoving
      ? PAUSE.shortestMs
      : Math.min(Math.max(wanted, PAUSE.shortestMs), PAUSE.longestMs);
  }

  private schedule(): void {
    clearTimeout(this.timer);
    if (this.isClosed) return;
    this.timer = setTimeout(() => {
      this.poll();
      this.schedule();
    }, this.pause());
    if (!this.keepsAlive) this.timer.unref();
  }

  private poll(): void {
    for (let tests = 0; tests < TESTS_PER_POLL && this.isSending; tests++) {
      this.sending = this.sending.filter((transfer) => !transfer.isComplete());
    }
    // A probe that finds nothing may still have made MPI fetch a message, which the next one sees.
    for (let misses = 0; misses < 2; ) {
      const arrival = this.mpi.receive();
      if (arrival) this.receiving.push(arrival);
      else misses++;
    }
    for (let tests = 0; tests < TESTS_PER_POLL && this.receiving.length > 0; tests++)
      this.deliver();
  }

  private deliver(): void {
    const arrivals = this.receiving;
    const heldUp = new Set<number>();
    this.receiving = [];
    for (const arrival of arrivals) {
      const { source, transfer } = arrival;
      if (heldUp.has(source) || !transfer.isComplete()) {
        heldUp.add(source);
        this.receiving.push(arrival);
      } else {
        this.lastActive = performance.now();
        this.onMessage(decode(transfer.bytes) as Incoming, source);
      }
    }
  }
}
