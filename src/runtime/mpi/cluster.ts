// The other ranks, as rank 0 sees them.

import { combinedExecutor } from "../combined-executor.js";
import { CancelledError, ForkdmftError, InputError, throwIfAborted } from "../errors.js";
import type { Executor, Hooks, Job } from "../executor.js";
import { type JobCall, type PackedError, unpackError } from "../job-messages.js";
import { packageVersion } from "../package-files.js";
import { type ThreadOptions, threadExecutor } from "../thread-executor.js";
import type { Mpi } from "./library.js";
import { Mailbox } from "./mailbox.js";
import { ownPlacement, type Placement, threadsOfRanks } from "./placement.js";
import { type Order, PATIENCE, type Reply } from "./protocol.js";

interface RemoteJob extends Hooks {
  resolve(output: unknown): void;
  reject(error: Error): void;
}

export class Cluster {
  /** Resolves when every rank has reported. */
  readonly ready: Promise<void>;
  private readonly mailbox: Mailbox<Reply, Order>;
  private readonly placements = new Map([[0, ownPlacement()]]);
  private readonly servers: readonly number[];
  private readonly missedPings = new Map<number, number>();
  private readonly stopped = new Set<number>();
  private readonly jobs = new Map<number, RemoteJob>();
  /** Fires, with the error as its reason, when a rank is lost. */
  private readonly failure = new AbortController();
  private readonly watch: NodeJS.Timeout;
  private nextId = 0;
  private becomeReady: () => void = () => undefined;

  constructor(
    private readonly mpi: Mpi,
    private readonly patience = PATIENCE,
  ) {
    this.servers = Array.from({ length: mpi.size - 1 }, (_, index) => index + 1);
    this.mailbox = new Mailbox(mpi, (reply, rank) => this.hear(reply, rank));
    this.watch = setInterval(() => this.ping(), patience.pingMs).unref();
    const { signal } = this.failure;
    this.ready = new Promise<void>((resolve, reject) => {
      this.becomeReady = resolve;
      signal.addEventListener("abort", () => reject(signal.reason));
    }).finally(() => this.mailbox.keepAlive(false));
  }

  get size(): number {
    return this.mpi.size;
  }

  get hostCount(): number {
    return new Set([...this.placements.values()].map(({ host }) => host)).size;
  }

  /** Runs jobs on the worker threads of all ranks, this one included. `threads` is per rank. */
  executor<SetupInput>({ threads, setup }: ThreadOptions<SetupInput> = {}): Executor {
    const placements = [0, ...this.servers].map((rank) => this.placements.get(rank) as Placement);
    const counts = threadsOfRanks(placements).map((granted) => threads ?? granted);
    const remote = this.servers.map((rank) => this.openPool(rank, counts[rank], setup as JobCall));
    // Rank 0 comes last, since it also has the serial work.
    const local = threadExecutor({ threads: counts[0], setup });
    return combinedExecutor([...remote, local], this.failure.signal);
  }

  /** Ends the other ranks and MPI. It blocks, so that it can run as the process exits. */
  stop(status: number): void {
    const { mailbox, servers } = this;
    clearInterval(this.watch);
    mailbox.close();
    this.jobs.clear();
    for (const rank of servers) mailbox.send(rank, { kind: "stop" });
    const isDone = (): boolean => this.stopped.size === servers.length && !mailbox.isSending;
    if (mailbox.blockUntil(isDone, this.patience.stopMs)) this.mpi.finalize();
    else this.mpi.abort(status || 1);
  }

  private openPool(rank: number, threads: number, setup: JobCall | undefined): Executor {
    const pool = this.nextId++;
    this.mailbox.send(rank, { kind: "open", pool, threads, setup });
    return {
      concurrency: threads,
      run: <Input, Output>(job: Job<Input, Output>, input: Input, hooks: Hooks = {}) =>
        this.runOn(rank, pool, { job, input } as JobCall, hooks) as Promise<Output>,
      close: async () => this.mailbox.send(rank, { kind: "close", pool }),
    };
  }

  private async runOn(rank: number, pool: number, call: JobCall, hooks: Hooks): Promise<unknown> {
    const { mailbox, jobs } = this;
    throwIfAborted(hooks.signal);
    const id = this.nextId++;
    mailbox.send(rank, { kind: "run", pool, id, call });
    mailbox.keepAlive(true);
    const cancel = (): void => {
      mailbox.send(rank, { kind: "cancel", id });
      jobs.get(id)?.reject(new CancelledError("The calculation was cancelled."));
    };
    hooks.signal?.addEventListener("abort", cancel);
    try {
      return await new Promise((resolve, reject) => jobs.set(id, { ...hooks, resolve, reject }));
    } finally {
      hooks.signal?.removeEventListener("abort", cancel);
      jobs.delete(id);
      mailbox.keepAlive(jobs.size > 0);
    }
  }

  private hear(reply: Reply, rank: number): void {
    this.missedPings.set(rank, 0);
    switch (reply.kind) {
      case "hello":
        this.placements.set(rank, reply.placement);
        if (reply.version !== packageVersion()) {
          const problem = `${this.nameOf(rank)} runs forkdmft ${reply.version}, and rank 0 runs ${packageVersion()}`;
          this.failure.abort(new InputError("MPI", problem, "Use one installation on all nodes"));
        }
        if (this.placements.size === this.size) this.becomeReady();
        break;
      case "progress":
        this.jobs.get(reply.id)?.onProgress?.(reply.progress);
        break;
      case "done": {
        const { id, outcome } = reply;
        if ("error" in outcome) this.jobs.get(id)?.reject(this.errorOf(rank, outcome.error));
        else this.jobs.get(id)?.resolve(outcome.output);
        break;
      }
      case "leaving":
        this.lose(rank, reply.reason);
        break;
      case "stopped":
        this.stopped.add(rank);
    }
  }

  private nameOf(rank: number): string {
    const host = this.placements.get(rank)?.host;
    return host ? `rank ${rank} on ${host}` : `rank ${rank}`;
  }

  private errorOf(rank: number, error: PackedError): Error {
    return unpackError({ ...error, message: `${error.message} (MPI ${this.nameOf(rank)})` });
  }

  private ping(): void {
    for (const rank of this.servers) {
      const missed = this.missedPings.get(rank) ?? 0;
      this.missedPings.set(rank, missed + 1);
      if (missed < this.patience.pingsMissedByServer) this.mailbox.send(rank, { kind: "ping" });
      else this.lose(rank, "no longer answers");
    }
  }

  private lose(rank: number, reason: string): void {
    const remedy = "Run again to resume from what was saved";
    this.failure.abort(new ForkdmftError(`MPI ${this.nameOf(rank)} ${reason}. ${remedy}.`));
  }
}
