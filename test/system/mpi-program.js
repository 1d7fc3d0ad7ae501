// A user's program for mpirun: it sends 8 MB to each rank and back, and prints what returned.
import { joinCluster, startWorkers } from "../../dist/src/index.js";

if (await joinCluster()) {
  const workers = await startWorkers({ threads: 1, backend: "wasm" });
  const moduleUrl = new URL("../runtime/sample-jobs.js", import.meta.url).href;
  const values = new Float64Array(2 ** 20).map((_, index) => index);
  const outputs = await Promise.all(
    Array.from({ length: workers.concurrency }, () =>
      workers.run({ moduleUrl, exportName: "whereAmI" }, values),
    ),
  );
  const isIntact = outputs.every((output) =>
    output.values.reverse().every((value, index) => value === index),
  );
  console.log(JSON.stringify({ processes: new Set(outputs.map(({ pid }) => pid)).size, isIntact }));
  await workers.close();
}
