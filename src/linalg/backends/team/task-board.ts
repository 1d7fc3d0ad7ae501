// How the threads of a team share out a list of tasks. Each takes the next ticket when it is free, so none
// waits for a thread that has not begun. Tickets run on from one list to the next, and wrap around.

import { runTask, type TaskList, type TaskRunner, tasksBefore } from "./task-list.js";

/** The two counters lie on cache lines of their own. */
const Word = {
  next: 0,
  done: 16,
  end: 32,
  first: 33,
  hasFailed: 34,
  isComplex: 35,
  table: 36,
  rooms: 37,
  roomLength: 38,
  size: 39,
} as const;
const WORDS = 48;

/** A wait for the end of a stage is short, and sleeping costs more. These many looks take some 50 µs. */
const LOOKS_BEFORE_SLEEP = 20_000;

export class TaskBoard {
  private readonly words: Int32Array;
  private ownError: unknown;

  constructor(readonly buffer = new SharedArrayBuffer(4 * WORDS)) {
    this.words = new Int32Array(buffer);
  }

  /** Offers the tasks to so many threads, once those of the last list are done. */
  post({ isComplex, count, table, rooms, roomLength }: TaskList, size: number): void {
    const { words } = this;
    const first = words[Word.end];
    this.ownError = undefined;
    words.set([first, 0, Number(isComplex), table, rooms, roomLength, size], Word.first);
    Atomics.store(words, Word.end, first + count);
  }

  /**
   * Runs tasks until none is left to take.
   * @param member 0 for the thread that posts
   * @param prepare is called with the list before each task
   */
  takeTasks(runner: TaskRunner, member: number, prepare?: (list: TaskList) => void): void {
    const { words } = this;
    for (
      let ticket = this.takeTicket(member);
      ticket !== undefined;
      ticket = this.takeTicket(member)
    ) {
      try {
        const list = this.postedList();
        const task = (ticket - words[Word.first]) | 0;
        prepare?.(list);
        this.awaitDone(words[Word.first] + tasksBefore(runner, list, task));
        runTask(runner, list, task);
      } catch (error) {
        Atomics.store(words, Word.hasFailed, 1);
        if (member === 0) this.ownError = error;
      }
      Atomics.add(words, Word.done, 1);
      Atomics.notify(words, Word.done);
    }
  }

  /** Waits for the tasks that other threads have taken, and throws if any task did. */
  finish(): void {
    this.awaitDone(this.words[Word.end]);
    if (Atomics.load(this.words, Word.hasFailed) !== 0)
      throw this.ownError ?? new RangeError("A thread that helped with a contraction failed");
  }

  private takeTicket(member: number): number | undefined {
    const { words } = this;
    for (;;) {
      const ticket = Atomics.load(words, Word.next);
      const left = (Atomics.load(words, Word.end) - ticket) | 0;
      if (left <= 0 || member >= Atomics.load(words, Word.size)) return undefined;
      if (Atomics.compareExchange(words, Word.next, ticket, ticket + 1) === ticket) return ticket;
    }
  }

  /** It stays as it is while this thread holds a ticket. */
  private postedList(): TaskList {
    const { words } = this;
    return {
      isComplex: words[Word.isComplex] === 1,
      count: (words[Word.end] - words[Word.first]) | 0,
      table: words[Word.table],
      rooms: words[Word.rooms],
      roomLength: words[Word.roomLength],
    };
  }

  private awaitDone(tickets: number): void {
    for (let looks = 0; ; looks++) {
      const done = Atomics.load(this.words, Word.done);
      if (((done - tickets) | 0) >= 0) return;
      if (looks > LOOKS_BEFORE_SLEEP) Atomics.wait(this.words, Word.done, done);
    }
  }
}
