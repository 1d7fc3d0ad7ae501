// The settings of real time with which a solve begins, from what the last solve of a DMFT run found.

import { ERROR_TARGETS } from "../../accuracy.js";
import { REMAINING_SHARE } from "../../refinement.js";
import type { Accuracy } from "../../solver.js";
import type { TreeOptions, TreeSettings } from "../settings.js";
import { coarserSettings } from "./resolution.js";

export interface EarlierSettings {
  readonly settings: TreeSettings;
  /** ∫ |δA| dω at those settings. */
  readonly error: number;
  /** Whether they began a step below `draft`. No result is left at those. */
  readonly isRough?: boolean;
}

interface Circumstances {
  readonly options: TreeOptions;
  readonly orbitals: number;
  /** Of this stage. */
  readonly accuracy: Accuracy;
  /** Whether the method estimates the error of its spectrum. */
  readonly targetsSpectrum: boolean;
  readonly isInLoop: boolean;
  presetOf(accuracy: Accuracy): TreeSettings;
}

/** A new stage keeps the settings of the last if their error is below this share of its own target. */
const KEPT_SHARE = 0.5;

export function firstSettings(
  earlier: EarlierSettings | undefined,
  { options, orbitals, accuracy, targetsSpectrum, isInLoop, presetOf }: Circumstances,
): Omit<EarlierSettings, "error"> {
  const preset = presetOf(accuracy);
  const { seconds } = preset;
  if (!earlier) {
    // With one orbital `draft` errs by 1%, far less than the first cycles are from self-consistency.
    const isPreliminary = isInLoop && accuracy === "draft" && options.accuracy !== "draft";
    const isRough = isPreliminary && targetsSpectrum && orbitals === 1;
    return { settings: isRough ? coarserSettings(preset, options) : preset, isRough };
  }
  const { settings, error, isRough } = earlier;
  const isFinal = accuracy === (options.accuracy ?? "standard");
  if (settings.accuracy === accuracy && !(isRough && isFinal))
    return { settings: { ...settings, seconds }, isRough };
  const kept = isRough
    ? { settings: presetOf("draft"), error: REMAINING_SHARE * error }
    : { settings, error };
  const suffices = targetsSpectrum && kept.error <= KEPT_SHARE * ERROR_TARGETS[accuracy];
  return { settings: suffices ? { ...kept.settings, accuracy, seconds } : preset };
}
