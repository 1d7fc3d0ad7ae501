// What every rank but 0 does: it runs the jobs that rank 0 sends on its own worker threads.
import { ForkdmftError } from "../errors.js";
import type { Executor } from "../executor.js";
import { packError } from "../job-messages.js";
import { packageVersion } from "../package-files.js";
import { threadExecutor } from "../thread-executor.js";
import type { Mpi } from "./library.js";
import { Mailbox } from "./mailbox.js";
import { ownPlacement } from "./placement.js";
import { type Order, PATIENCE, type Reply } from "./protocol.js";

const ROOT = 0;
/** A thousand ranks must not flood rank 0 with reports. */
const PROGRESS_INTERVAL_MS = 100;

export class Server {
  /** Resolves when rank 0 has finished, and rejects if it has vanished. */
  readonly finished: Promise<void>;
  private readonly mailbox: Mailbox<Order, Reply>;
  private readonly pools = new Map<number, Executor>();
  private readonly running = new Map<number, AbortController>();
  private missedPings = 0;
  private isStopped = false;
  private finish: () => void = () => undefined;

  constructor(
    private readonly mpi: Mpi,
    private readonly patience = PATIENCE,
  ) {
    this.mailbox = new Mailbox(mpi, (order) => this.obey(order));
    this.reply({ kind: "hello", version: packageVersion(), placement: ownPlacement() });
    let watch: NodeJS.Timeout;
    this.finished = new Promise<void>((resolve, reject) => {
      this.finish = resolve;
      watch = setInterval(() => {
        if (++this.missedPings <= patience.pingsMissedByRoot) return;
        reject(new ForkdmftError(`Rank ${mpi.rank} gave up, since rank 0 no longer answers.`));
      }, patience.pingMs);
    }).finally(async () => {
      clearInterval(watch);
      this.isStopped = true;
      this.mailbox.close();
      await Promise.all([...this.pools.values()].map((pool) => pool.close()));
    });
  }

  /** Asks rank 0 to end the job, which lets it save first. */
  leave(reason: string): void {
    this.reply({ kind: "leaving", reason });
  }

  private reply(reply: Reply): void {
    if (!this.isStopped) this.mailbox.send(ROOT, reply);
  }

  private obey(order: Order): void {
    this.missedPings = 0;
    switch (order.kind) {
      case "open":
        this.pools.set(order.pool, threadExecutor(order));
        break;
      case "run":
        void this.run(order);
        break;
      case "cancel":
        this.running.get(order.id)?.abort();
        break;
      case "close":
        void this.pools.get(order.pool)?.close();
        this.pools.delete(order.pool);
        break;
      case "ping":
        this.reply({ kind: "pong" });
        break;
      case "stop":
        this.reply({ kind: "stopped" });
        this.isStopped = true;
        setImmediate(() => this.stop());
    }
  }

  private stop(): void {
    const { mailbox } = this;
    if (mailbox.blockUntil(() => !mailbox.isSending, this.patience.stopMs)) this.mpi.finalize();
    this.finish();
  }

  private async run({ pool, id, call }: Extract<Order, { kind: "run" }>): Promise<void> {
    const controller = new AbortController();
    this.running.set(id, controller);
    let lastReport = Number.NEGATIVE_INFINITY;
    try {
      const output = await (this.pools.get(pool) as Executor).run(call.job, call.input, {
        signal: controller.signal,
        onProgress: (progress) => {
          const now = performance.now();
          if (now - lastReport < PROGRESS_INTERVAL_MS && progress.fraction !== 1) return;
          lastReport = now;
          this.reply({ kind: "progress", id, progress });
        },
      });
      this.reply({ kind: "done", id, outcome: { output } });
    } catch (error) {
      this.reply({ kind: "done", id, outcome: { error: packError(error) } });
    } finally {
      this.running.delete(id);
    }
  }
}
