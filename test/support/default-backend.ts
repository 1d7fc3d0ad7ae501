// Runs before each file of tests, so that none inherits the back end of the one before.
import { selectBackend } from "../../src/linalg/backends/selection.js";

await selectBackend("wasm");
