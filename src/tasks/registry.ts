import type { Archive } from "../archive/archive.js";
import { InputError } from "../runtime/errors.js";
import { chainTask } from "./chain/task.js";
import { conductivityTask } from "./conductivity/task.js";
import { dmftTask } from "./dmft/task.js";
import { dosTask } from "./dos/task.js";
import { eigenTask } from "./eigen/task.js";
import { impurityTask } from "./impurity/task.js";
import { spectrumTask } from "./spectrum/task.js";
import type { Task } from "./task.js";
import { thermalTask } from "./thermal/task.js";
import { transientTask } from "./transient/task.js";
import { transportTask } from "./transport/task.js";
import { wavepacketTask } from "./wavepacket/task.js";

/** Every task, by the value of the input's `task`. */
export const tasks: Record<string, Task> = {
  dmft: dmftTask,
  impurity: impurityTask,
  transport: transportTask,
  eigen: eigenTask,
  wavepacket: wavepacketTask,
  transient: transientTask,
  chain: chainTask,
  dos: dosTask,
  conductivity: conductivityTask,
  spectrum: spectrumTask,
  thermal: thermalTask,
};

/** The task that wrote an archive. */
export function taskOf(archive: Archive): Task {
  if (Object.hasOwn(tasks, archive.task)) return tasks[archive.task];
  const problem = `the archive is of the task "${archive.task}", which this version lacks`;
  throw new InputError(archive.path, problem, "Update forkdmft");
}
